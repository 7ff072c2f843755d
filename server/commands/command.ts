import type { Config } from "@/lib/platform/config";

export interface CommandContext {
  config: Config;
  /** The slug from `--tenant`. */
  tenant: string;
}

/** A manifest hashes each new user's password inside its transaction. */
export const MANIFEST_TRANSACTION = { timeoutSeconds: 1800 };
