// Entries are sealed in the order in which they are seen to have committed. Their ids are handed out before the
// commit, so a reader who went by id could step over one. A reader who goes by position cannot.
import { now } from "@/lib/platform/clock";
import { db, type Transaction, transaction } from "@/lib/platform/database";
import type { Loop } from "@/lib/platform/loops";
import { singleton } from "@/lib/platform/runtime";
import { raiseIncident } from "../incidents";
import {
  asJsonRows,
  type Chain,
  chainIfTrusted,
  chainLock,
  contentDigestOf,
  emptyChain,
  linkOf,
  originSignatureOf,
  saveChain,
  type Seal,
  storedEntries,
  type StoredEntry,
} from "./links";

const BATCH = 1000;

/** Then the other tenants get their turn. */
const BATCHES_A_TURN = 10;
const TURN = BATCH * BATCHES_A_TURN;

/** Tenants with less than a batch waiting share a transaction, or a thousand of them would take a thousand. */
const MAX_TENANTS_TOGETHER = 250;

type SealListener = (entry: { action: string }) => void;

function sealListeners(): SealListener[] {
  return singleton("seal-listeners", () => []);
}

/** Hears of each entry that this process has sealed. */
export function onSealed(listener: SealListener): void {
  sealListeners().push(listener);
}

type End = Pick<Chain, "tenantId" | "endPosition" | "endLink">;

function byTenant<Item extends { tenantId: string }>(items: Item[]): Map<string, Item> {
  return new Map(items.map((item) => [item.tenantId, item]));
}

/** The log goes on after its chain has been tampered with, and the break is signed into it for good. */
async function chainsToExtend(tx: Transaction, tenantIds: string[]): Promise<Map<string, Chain>> {
  const stored = byTenant(await tx.db.auditChain.findMany({ where: { tenantId: { in: tenantIds } } }));
  const lastSeals = byTenant(
    await tx.db.$queryRaw<End[]>`
    SELECT last.* FROM unnest(${tenantIds}::uuid[]) t (id), LATERAL (
      SELECT "tenantId", position AS "endPosition", link AS "endLink" FROM audit_seals
      WHERE "tenantId" = t.id ORDER BY position DESC LIMIT 1) last`,
  );

  const chains = new Map<string, Chain>();
  for (const tenantId of tenantIds) {
    const empty = emptyChain(tenantId);
    const record = stored.get(tenantId);
    const last = lastSeals.get(tenantId);
    const trusted = chainIfTrusted(tenantId, record, last !== undefined);
    const { endPosition, endLink } = last ?? empty;
    if (trusted && trusted.endPosition >= endPosition) {
      chains.set(tenantId, trusted);
      continue;
    }
    await raiseIncident(tx, { tenant: { id: tenantId }, requestId: null }, { type: "audit_chain_broken" });
    chains.set(tenantId, { ...(trusted ?? empty), endPosition, endLink, brokenAt: endPosition });
  }
  return chains;
}

/** Moves the chain's end on to the entry. */
function extend(chain: Chain, entry: StoredEntry): Seal {
  const { tenantId, id: entryId, createdAt } = entry;
  const position = ++chain.endPosition;
  const seal = {
    tenantId,
    position,
    entryId,
    createdAt,
    sealedAt: now(),
    contentDigest: contentDigestOf(entry),
  };
  chain.endLink = linkOf(chain.endLink, seal);
  return { ...seal, link: chain.endLink, originSignature: originSignatureOf(entry) };
}

/** Takes entries off the list that a trigger keeps, for those tenants that nobody else is at. Gives whether more may be waiting. */
async function sealBatch(tx: Transaction, tenantIds: string[]): Promise<boolean> {
  const held = new Set(await tx.tryLocks(tenantIds.map(chainLock)));
  const own = tenantIds.filter((tenantId) => held.has(chainLock(tenantId)));
  // The list is mostly dead rows. Only a plain index scan marks them, and so passes over them the next time.
  await tx.db
    .$executeRaw`SELECT set_config(name, 'off', true) FROM unnest('{enable_seqscan,enable_bitmapscan,jit}'::text[]) name`;
  const waiting = await tx.db.$queryRaw<{ tenantId: string; entryId: bigint; isSealed: boolean }[]>`
    DELETE FROM audit_unsealed u WHERE ctid = ANY (ARRAY(
      SELECT oldest.ctid FROM unnest(${own}::uuid[]) t (id), LATERAL (
        SELECT ctid FROM audit_unsealed WHERE "tenantId" = t.id ORDER BY "entryId" LIMIT ${BATCH}) oldest))
    RETURNING "tenantId", "entryId", (SELECT true FROM audit_seals s WHERE s."entryId" = u."entryId") AS "isSealed"`;
  if (waiting.length === 0) return false;

  const busy = [...new Set(waiting.map(({ tenantId }) => tenantId))];
  const chains = await chainsToExtend(tx, busy);
  const ids = waiting.filter(({ isSealed }) => !isSealed).map(({ entryId }) => entryId);
  const entries = await storedEntries(tx, busy, ids);
  for (const listener of sealListeners()) tx.afterCommit(() => entries.forEach(listener));
  const seals = entries.flatMap((entry) => {
    const chain = chains.get(entry.tenantId);
    return chain ? extend(chain, entry) : [];
  });
  await tx.db.$executeRaw`
    INSERT INTO audit_seals SELECT * FROM json_populate_recordset(NULL::audit_seals, ${asJsonRows(seals)}::json)`;
  await saveChain(tx, ...chains.values());
  return waiting.length >= BATCH;
}

/** Gives whether more may be waiting. */
export async function sealEntries(tenantIds: string | string[], batches = Infinity): Promise<boolean> {
  for (let done = 0; done < batches; done++) {
    if (!(await transaction((tx) => sealBatch(tx, [tenantIds].flat())))) return false;
  }
  return true;
}

interface Backlog {
  tenantId: string;
  waiting: number;
}

/** Each group has a batch waiting at most, unless it is one tenant. */
function inGroups(backlogs: Backlog[]): string[][] {
  const groups: string[][] = [];
  let room = 0;
  for (const { tenantId, waiting } of backlogs) {
    if (waiting > room || groups.at(-1)?.length === MAX_TENANTS_TOGETHER) {
      groups.push([]);
      room = BATCH;
    }
    groups.at(-1)?.push(tenantId);
    room -= waiting;
  }
  return groups;
}

function totalOf(backlogs: Backlog[]): number {
  return backlogs.reduce((sum, { waiting }) => sum + waiting, 0);
}

async function findBacklogs(): Promise<Backlog[]> {
  // The list has no foreign key, and a row that names no tenant must not fail the others' transaction.
  const first = await db().$queryRaw<Backlog[]>`
    SELECT "tenantId", count(*)::int AS waiting
    FROM (SELECT "tenantId" FROM audit_unsealed WHERE "tenantId" IN (SELECT id FROM tenants) LIMIT ${TURN}) counted GROUP BY 1`;
  if (totalOf(first) < TURN) return first;
  // Only now is each tenant asked, so that none waits behind another's bulk load.
  return db().$queryRaw<Backlog[]>`
    SELECT "tenantId", count(*)::int AS waiting
    FROM tenants t, LATERAL (SELECT "tenantId" FROM audit_unsealed WHERE "tenantId" = t.id LIMIT ${TURN}) counted
    GROUP BY 1`;
}

let wasBehind = false;

/** After a bulk load, search and sealing would follow plans for a small table until autovacuum comes round. */
async function analyzeAfterBulkLoad(waiting: number): Promise<void> {
  const isBehind = waiting >= TURN;
  if (isBehind && !wasBehind) await db().$executeRaw`ANALYZE (SKIP_LOCKED) audit_entries, audit_unsealed`;
  wasBehind = isBehind;
}

export const sealLoop: Loop = {
  name: "seal-audit-log",
  seconds: 0.5,
  async run() {
    const tenants = await findBacklogs();
    await analyzeAfterBulkLoad(totalOf(tenants));
    let hasMore = false;
    for (const group of inGroups(tenants)) if (await sealEntries(group, BATCHES_A_TURN)) hasMore = true;
    return hasMore;
  },
};
