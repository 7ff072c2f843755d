// The audit log as server-sent events. It reads the database, so it does not matter which node wrote an entry.
import { setTimeout as sleep } from "node:timers/promises";
import type { Actor } from "@/lib/access/actor";
import { checkCursor, latestCursor, pullEntries } from "@/lib/audit-log/feed";
import type { AuditFilter } from "@/lib/audit-log/schema";
import { DomainError, isDomainError } from "@/lib/platform/errors";
import { runtime, singleton } from "@/lib/platform/runtime";
import { stopSignal } from "@/lib/platform/stopping";
import { tenantById } from "@/lib/tenants/tenant";
import { adminActor } from "./admin-actor";

const POLL_MS = 500;
const PING_MS = 25_000;
const BATCH = 500;

/** Of one tenant, on one node. */
const MAX_STREAMS = 50;

function openStreams(): Map<string, number> {
  return singleton("audit-streams", () => new Map<string, number>());
}

/** Asked before every write, so that a stream tells nothing to someone who has since lost a permission. */
async function stillAllowed(request: Request, opener: Actor): Promise<boolean> {
  const tenant = await tenantById(opener.tenant.id);
  if (!tenant?.isActive) return false;
  // A tab that is left open must not keep its session alive.
  const actor = await adminActor(request, { ...opener, tenant }, { slides: false });
  return opener.permissions.every((held) => actor.permissions.includes(held));
}

async function* messages(
  request: Request,
  actor: Actor,
  filter: AuditFilter,
  start: string,
  isOver: () => boolean,
) {
  // The id lets a client resume from here even if it loses the connection before the first entry.
  yield `: connected\nretry: 2000\nid: ${start}\n\n`;
  let [cursor, lastWrite] = [start, Date.now()];
  while (!isOver()) {
    const { entries, nextCursor, hasMore } = await pullEntries(actor, filter, cursor, BATCH);
    cursor = nextCursor;
    if (entries.length > 0 || Date.now() - lastWrite >= PING_MS) {
      if (!(await stillAllowed(request, actor))) return;
      const events = entries.map(
        (each) => `id: ${each.cursor}\nevent: audit\ndata: ${JSON.stringify(each.entry)}\n\n`,
      );
      yield events.join("") || ": ping\n\n";
      lastWrite = Date.now();
    }
    if (!hasMore) await sleep(POLL_MS);
  }
}

/** Without a cursor it starts with the next entry. */
export async function auditStream(
  request: Request,
  actor: Actor,
  filter: AuditFilter,
  cursor: string | undefined,
) {
  if (cursor !== undefined) await checkCursor(actor, cursor);
  const start = cursor ?? (await latestCursor(actor));
  const { id: tenantId } = actor.tenant;
  const count = (change: number) => openStreams().set(tenantId, (openStreams().get(tenantId) ?? 0) + change);
  if ((openStreams().get(tenantId) ?? 0) >= MAX_STREAMS)
    throw new DomainError(429, "rate_limited", "Too many audit streams are open.", { retryAfter: 30 });

  let isOpen = true;
  function close(): void {
    if (isOpen) count(-1);
    isOpen = false;
  }
  count(1);
  if (request.signal.aborted) close();
  request.signal.addEventListener("abort", close);

  const source = messages(request, actor, filter, start, () => !isOpen || stopSignal().aborted);
  // It reads on only as fast as the client does.
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const next = await source.next().catch((error: unknown) => {
        if (!isDomainError(error))
          runtime().log.warn({ requestId: actor.requestId, error }, "audit stream failed");
      });
      if (next?.value) return controller.enqueue(Buffer.from(next.value));
      if (isOpen) controller.close();
      close();
    },
    cancel: close,
  });
  // Neither Next.js nor nginx may hold events back to compress or buffer them.
  return new Response(body, {
    headers: {
      "content-type": "text/event-stream",
      "cache-control": "no-store, no-transform",
      "x-accel-buffering": "no",
    },
  });
}
