import { onTestFinished } from "vitest";
import { ADMIN_TOKEN, waitFor } from "./install.js";

const ADD_ENTRIES = `
  INSERT INTO audit_entries ("tenantId", "createdAt", action, "actorType", "targetType", "targetId", "ipAddress", details)
  SELECT (SELECT id FROM tenants WHERE slug = 'default'), coalesce($3, now()), 'theme.updated', 'system', 'theme', $1,
    '192.0.2.1', '{}'
  FROM generate_series(1, $2) RETURNING id`;

/** Writes entries about `targetId` through `database.sql`, and gives their ids. */
export async function addEntries(database, targetId, { count = 1, at = null } = {}) {
  return (await database.sql(ADD_ENTRIES, [targetId, count, at])).map(({ id }) => id);
}

export const allSealed = (portico) =>
  waitFor(async () => (await portico.sql("SELECT FROM audit_unsealed LIMIT 1")).length === 0, "the seals");

export function fetchAudit(portico, path, { token = ADMIN_TOKEN, headers, signal } = {}) {
  const init = { headers: { authorization: `Bearer ${token}`, ...headers }, signal };
  return fetch(`${portico.url}/api/admin/audit${path}`, init);
}

async function* eventsOf(response) {
  let pending = "";
  for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
    const blocks = (pending + text).split("\n\n");
    pending = blocks.pop();
    for (const block of blocks) {
      const [, cursor, data] = /^id: (\d+)\nevent: audit\ndata: (.*)$/.exec(block) ?? [];
      if (data) yield { cursor, ...JSON.parse(data) };
    }
  }
}

/** `next` gives the next entry with its cursor, or undefined if the server has ended the stream. */
export async function openStream(portico, query = "", options = {}) {
  const controller = new AbortController();
  const close = () => controller.abort();
  onTestFinished(close);
  const response = await fetchAudit(portico, `/stream?${query}`, { ...options, signal: controller.signal });
  const events = eventsOf(response);
  return { response, close, next: async () => (await events.next()).value };
}
