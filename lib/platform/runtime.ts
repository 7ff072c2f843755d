import type { Pool } from "pg";
import type PgBoss from "pg-boss";
import type { Logger } from "pino";
import type { Config } from "./config";
import type { PrismaClient } from "./generated/client";
import type { Vault } from "./vault";

/**
 * Everything that must exist once in a process. `lib/` is loaded twice, by the front and by Next.js,
 * so a module-level variable would give two pools and two sets of caches.
 */
export interface Runtime {
  config: Config;
  log: Logger;
  pool: Pool;
  db: PrismaClient;
  vault: Vault;
  queue: PgBoss;
  singletons: Map<string, unknown>;
}

const holder = globalThis as { porticoRuntime?: Runtime };

export function setRuntime(value: Runtime | undefined): void {
  holder.porticoRuntime = value;
}

export function runtime(): Runtime {
  if (!holder.porticoRuntime) throw new Error("Portico must be started with `portico start`.");
  return holder.porticoRuntime;
}

/** A feature's own process-wide value, made on first use. */
export function singleton<Value>(name: string, create: () => Value): Value {
  const { singletons } = runtime();
  if (!singletons.has(name)) singletons.set(name, create());
  return singletons.get(name) as Value;
}
