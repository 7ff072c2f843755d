// Fills the audit log, then reads, seals and verifies it. docs/performance.md has the method.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { newClient, newUser, signedInAgent, times } from "../e2e/support/flows.js";
import { ADMIN_TOKEN, Install, waitFor } from "../e2e/support/install.js";
import { percentile, timed } from "./load.js";

const ENTRIES = 1_000_000;
const USERS = 5000;
const DAYS = 180;
const REQUESTS = 5;
const PAGE_SIZE = 30;
const TARGET_MS = 300;

/** How many of a thousand entries, the action, and the types of its actor and target. */
const MIX = [
  [480, "token.refreshed", "client", "grant"],
  [150, "token.issued", "client", "grant"],
  [150, "code.issued", "user", "grant"],
  [100, "sign_in.succeeded", "user", "session"],
  [80, "session.ended", "user", "session"],
  [30, "sign_in.failed", "anonymous", "user"],
  [9, "user.updated", "user", "user"],
  [1, "token.replayed", "client", "grant"],
];

/** `$1` has a row of the mix for each thousandth. Entries take turns through it, and the first client has a third. */
const FILL = `
  INSERT INTO audit_entries ("tenantId", "createdAt", action, "actorType", "actorId", "targetType", "targetId",
    "ipAddress", "userAgent", "requestId", details)
  SELECT (SELECT id FROM tenants), now() - interval '${DAYS} days' * (1 - n::float / ${ENTRIES}), action, actor,
    CASE actor WHEN 'user' THEN person WHEN 'client' THEN client END, target,
    CASE target WHEN 'user' THEN person ELSE md5((n / 8)::text)::uuid::text END,
    '10.0.' || who / 250 || '.' || who % 250,
    'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36',
    gen_random_uuid(), jsonb_build_object('userId', person, 'clientId', client)
  FROM (SELECT n, 1 + n * 377 % 1000 AS kind, floor(random() ^ 2 * ${USERS})::int AS who,
          'app-' || CASE n % 3 WHEN 0 THEN 0 ELSE 1 + n % 19 END AS client
        FROM generate_series(1, ${ENTRIES}) n) drawn,
    LATERAL (SELECT ($1::name[])[kind][1] AS action, ($1::name[])[kind][2] AS actor,
      ($1::name[])[kind][3] AS target, ($2::uuid[])[who + 1]::text AS person) named`;

const dayOf = (daysAgo) => new Date(Date.now() - daysAgo * 86_400_000).toISOString().slice(0, 10);

/** Each query, and what holds for every entry that it finds. Without that, it must find none. */
function queriesAbout({ id, email }) {
  const isAction = (action) => (entry) => entry.action === action;
  const isTheirs = ({ metadata, targetId }) => [metadata.userId, targetId].includes(id);
  return {
    "first page": ["", () => true],
    "page 1,000": ["page=1000", () => true],
    "search, an address": [`search=${email}`, isTheirs],
    "search, a common action": ["search=token.refreshed", isAction("token.refreshed")],
    "search, a rare action": ["search=token.replayed", isAction("token.replayed")],
    "search, no hit": ["search=nobody"],
    "filter by outcome": ["outcome=danger", ({ outcome }) => outcome === "danger"],
    "filter by user": [`userId=${id}`, isTheirs],
    "filter by a busy client": ["clientId=app-0", (entry) => JSON.stringify(entry).includes("app-0")],
    "an old week": [`from=${dayOf(170)}&to=${dayOf(164)}`, ({ createdAt }) => createdAt < dayOf(163)],
  };
}

async function addDirectory(portico) {
  await times(20, (index) => newClient(portico, { id: `app-${index}`, name: `App ${index}` }));
  const body = ["email", ...Array.from({ length: USERS }, (_, index) => `person${index}@example.com`)].join(
    "\n",
  );
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}`, "content-type": "text/csv" };
  await (await fetch(`${portico.url}/api/admin/users/import`, { method: "POST", headers, body })).json();
  return portico.sql("SELECT id, email FROM users WHERE email LIKE 'person%'");
}

async function measureQuery(portico, agent, [query, matches]) {
  const [api, page] = [[], []];
  for (let request = 0; request < REQUESTS; request++) {
    const [apiMs, { data }] = await timed(() =>
      portico.admin("GET", `/audit?pageSize=${PAGE_SIZE}&${query}`),
    );
    assert.equal(data.length, matches ? PAGE_SIZE : 0, query);
    assert.ok(!matches || data.every(matches), query);
    const [pageMs, html] = await timed(async () => (await agent.fetch(`/admin/audit?${query}`)).text());
    assert.ok(html.includes(data[0]?.description ?? "Audit log"), query);
    api.push(Math.round(apiMs));
    page.push(Math.round(pageMs));
  }
  return {
    "API median": percentile(api, 0.5),
    "API worst": Math.max(...api),
    "console median": percentile(page, 0.5),
    "console worst": Math.max(...page),
  };
}

/** Gives the slowest answer. */
async function measureQueries(title, portico, agent, queries) {
  const figures = {};
  for (const [name, query] of Object.entries(queries))
    figures[name] = await measureQuery(portico, agent, query);
  console.log(`${title}, in ms:`);
  console.table(figures);
  return Math.max(...Object.values(figures).flatMap(Object.values));
}

const seconds = (milliseconds) => `${(milliseconds / 1000).toFixed(1)} s`;

console.log(`\n${ENTRIES} audit entries of ${USERS} users over ${DAYS} days; ${REQUESTS} requests a query.`);
const portico = await Install.create();
try {
  await portico.start();
  const users = await addDirectory(portico);
  const queries = queriesAbout(users[USERS / 10]);
  const agent = await signedInAgent(portico, await newUser(portico, { role: "admin" }));
  await agent.open("/admin/audit");

  const mix = MIX.flatMap(([share, ...kind]) => Array(share).fill(kind));
  const [loadMs] = await timed(() => portico.sql(FILL, [mix, users.map(({ id }) => id)]));
  console.log(`Loaded in ${seconds(loadMs)}.`);
  const loadedAt = performance.now();
  const isSealed = async () => {
    await sleep(500);
    return (await portico.sql("SELECT FROM audit_unsealed LIMIT 1")).length === 0;
  };
  // Reported, and not held to the target: only an upgrade leaves such a backlog.
  await measureQueries("Straight after the load, while it is sealed", portico, agent, queries);
  await waitFor(isSealed, "the seals", 900);
  console.log(`Sealed in ${seconds(performance.now() - loadedAt)}.`);
  const atRest = await measureQueries("Once it is sealed", portico, agent, queries);

  const [verifyMs, { code, stderr }] = await timed(() => portico.run(["audit", "verify"]));
  assert.equal(code, 0, stderr);
  console.log(`portico audit verify took ${seconds(verifyMs)}.`);

  const isMet = atRest < TARGET_MS;
  console.log(`The target (${TARGET_MS} ms, once sealed) is ${isMet ? "met" : "missed"}.`);
  if (!isMet) process.exitCode = 1;
} finally {
  await portico.remove();
}
