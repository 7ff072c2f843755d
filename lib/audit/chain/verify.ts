import { addSeconds, DAY, HOUR } from "@/lib/platform/clock";
import { type Transaction, transaction } from "@/lib/platform/database";
import type { Tenant } from "@/lib/tenants/tenant";
import {
  type Chain,
  contentDigestOf,
  linkOf,
  originSignatureOf,
  type Seal,
  sealsAfter,
  storedEntries,
  type StoredEntry,
  trustedChain,
} from "./links";
import { sealEntries } from "./seal";

const BATCH = 5000;

/** A place in the chain. One that is kept elsewhere shows a database that was rolled back as a whole. */
export interface Checkpoint {
  position: bigint;
  link: string;
}

interface Walked {
  entries: number;
  /** The latest seal that came over an hour after its entry. A log that was doctored and sealed anew shows so. */
  lastLateSeal: Seal | undefined;
}

export interface Verified extends Walked {
  end: Checkpoint;
  prunedBefore: Date | null;
}

/** Its message names the first thing that is wrong. */
function broken(fault: string): Error {
  return new Error(`The audit log is not intact. ${fault}`);
}

function nameOf({ entryId, createdAt, position }: Seal): string {
  return `${entryId} (${createdAt.toISOString()}, position ${position})`;
}

function requireIntact(chain: Chain, seal: Seal, entry: StoredEntry | undefined): void {
  if (!entry) {
    const isPruned = chain.prunedBefore !== null && seal.createdAt < chain.prunedBefore;
    if (!isPruned) throw broken(`Entry ${nameOf(seal)} was removed.`);
  } else if (
    contentDigestOf(entry) !== seal.contentDigest ||
    originSignatureOf(entry) !== seal.originSignature
  ) {
    throw broken(`Entry ${nameOf(seal)} was changed.`);
  }
}

function missingSeal(position: bigint, previous: Seal | undefined): Error {
  const place = previous ? `after entry ${nameOf(previous)}` : "at the start of the chain";
  return broken(`The entry at position ${position}, ${place}, was removed with its seal.`);
}

async function walk(tx: Transaction, chain: Chain, checkpoint: Checkpoint | undefined): Promise<Walked> {
  let lastLateSeal: Seal | undefined;
  let entries = 0;
  let previous: Seal | undefined;
  let { startPosition: position, startLink: link } = chain;
  for (;;) {
    const seals = await sealsAfter(tx, chain.tenantId, position, BATCH);
    if (seals.length === 0) break;
    const ids = seals.map(({ entryId }) => entryId);
    const stored = new Map((await storedEntries(tx, chain.tenantId, ids)).map((entry) => [entry.id, entry]));
    for (const seal of seals) {
      if (seal.position !== position + 1n) throw missingSeal(position + 1n, previous);
      if (seal.link !== linkOf(link, seal)) throw broken(`The seal of entry ${nameOf(seal)} was changed.`);
      requireIntact(chain, seal, stored.get(seal.entryId));
      if (seal.position === checkpoint?.position && seal.link !== checkpoint.link)
        throw broken(`The chain up to entry ${nameOf(seal)} is not the one of the checkpoint.`);
      if (seal.sealedAt > addSeconds(seal.createdAt, HOUR)) lastLateSeal = seal;
      ({ position, link } = previous = seal);
    }
    entries += stored.size;
  }
  if (position < chain.endPosition) throw missingSeal(position + 1n, previous);
  if (link !== chain.endLink) throw broken("The record of the chain's end was changed.");
  return { entries, lastLateSeal };
}

/** Only with the trigger switched off can an entry be added that is never sealed. */
async function requireNoStrays(tx: Transaction, tenant: Tenant): Promise<void> {
  const [stray] = await tx.db.$queryRaw<{ id: bigint | null }[]>`
    SELECT min(id) AS id FROM (
      SELECT id FROM audit_entries WHERE "tenantId" = ${tenant.id}::uuid
      EXCEPT SELECT "entryId" FROM audit_seals s JOIN audit_chains c USING ("tenantId")
        WHERE "tenantId" = ${tenant.id}::uuid AND s.position > c."startPosition"
      EXCEPT SELECT "entryId" FROM audit_unsealed) strays`;
  if (stray?.id) throw broken(`Entry ${stray.id} was added outside the chain.`);
}

/** Seals what is waiting, then checks the whole chain in one snapshot. It throws at the first fault. */
export async function verifyChain(tenant: Tenant, checkpoint?: Checkpoint): Promise<Verified> {
  await sealEntries(tenant.id);
  async function verify(tx: Transaction): Promise<Verified> {
    const chain = await trustedChain(tx, tenant.id);
    if (!chain) throw broken("The record of the chain's ends was changed or removed.");
    const { endPosition, endLink, prunedBefore, brokenAt } = chain;
    const walked = await walk(tx, chain, checkpoint);
    if (brokenAt !== null)
      throw broken(`The record of the chain's ends was changed or removed after position ${brokenAt}.`);
    if (checkpoint && checkpoint.position > endPosition)
      throw broken(`The chain ends at position ${endPosition}, before the checkpoint.`);
    if (checkpoint && checkpoint.position <= chain.startPosition && checkpoint.link !== chain.startLink)
      throw new Error("The checkpoint is older than what retention has kept. Give a later one.");
    await requireNoStrays(tx, tenant);
    return { ...walked, end: { position: endPosition, link: endLink }, prunedBefore };
  }
  return transaction(verify, { timeoutSeconds: DAY, snapshot: true });
}
