import type { ClientBase } from "pg";
import { holdOffStarts, migrationState } from "@/lib/platform/migrations";
import { rewrapVaultKeys, type SealedKey, unlockVault, type Vault } from "@/lib/platform/vault";
import { auditInEveryTenant } from "./audit";

export const WRONG_SECRET = "PORTICO_SECRET is wrong: it is not the secret of this database.";

export async function readVaultKeys(client: ClientBase): Promise<SealedKey[]> {
  return (await client.query<SealedKey>("SELECT purpose, version, sealed FROM vault_keys")).rows;
}

/** Undefined for a wrong secret. */
export function tryUnlock(secret: string, keys: SealedKey[]): Vault | undefined {
  try {
    return keys.length > 0 ? unlockVault(secret, keys) : undefined;
  } catch {
    return undefined;
  }
}

/** Gives the migrations of a database that this release or an earlier one has set up. */
export async function requirePorticoData(client: ClientBase, migrationsFolder: string) {
  const state = await migrationState(client, migrationsFolder);
  if (state.applied.length === 0) throw new Error("This database holds no Portico data.");
  return state;
}

interface Rotation {
  secret: string;
  newSecret: string;
  /** Stores the new secret. It runs after every check, and before the database depends on that secret. */
  beforeCommit?: () => void;
}

/** False if the database has the new secret already, as when a run was cut off after its commit. */
export async function rotateSecret(
  client: ClientBase,
  { secret, newSecret, beforeCommit }: Rotation,
): Promise<boolean> {
  if (newSecret === secret)
    throw new Error(
      "PORTICO_NEW_SECRET is the same as the current secret. If a rotation to it was cut off, it is complete.",
    );
  await client.query("BEGIN; SET LOCAL synchronous_commit = on");
  await holdOffStarts(client);
  const keys = await readVaultKeys(client);
  if (!tryUnlock(secret, keys)) {
    await client.query("ROLLBACK");
    if (tryUnlock(newSecret, keys)) return false;
    throw new Error(WRONG_SECRET);
  }
  for (const { purpose, version, sealed } of rewrapVaultKeys(secret, newSecret, keys)) {
    const update = "UPDATE vault_keys SET sealed = $3 WHERE purpose = $1 AND version = $2";
    await client.query(update, [purpose, version, sealed]);
  }
  await auditInEveryTenant(client, "secret.rotated");
  beforeCommit?.();
  await client.query("COMMIT");
  return true;
}
