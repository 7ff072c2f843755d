// Imports a large directory, then lists and searches it. docs/performance.md has the method.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import * as bcrypt from "@node-rs/bcrypt";
import { newUser, PASSWORD, signedInAgent } from "../e2e/support/flows.js";
import { ADMIN_TOKEN, Install, ROOT } from "../e2e/support/install.js";
import { percentile, timed } from "./load.js";

const USERS = 100_000;
const REQUESTS = 20;
const PAGE_SIZE = 50;
const TARGETS = { seconds: 60, megabytes: 400, milliseconds: 200 };

/** The system's own high-water mark, which sampling could miss. */
const PRINT_PEAK = `process.on("exit", () => console.error("peak KiB " + process.resourceUsage().maxRSS))`;
const peakMegabytes = (output) => Math.round((Number(/peak KiB (\d+)/.exec(output)[1]) * 1024) / 1e6);

/** Hashing for each would take hours. The others have a real hash's form, and the import cannot tell. */
const realHash = await bcrypt.hash(PASSWORD, 10);
const users = Array.from({ length: USERS }, (_, index) => ({
  email: `person${index}@example.com`,
  username: `person${index}`,
  firstName: `Given${index % 997}`,
  lastName: `Family${index % 1009}`,
  emailVerified: true,
  isActive: index % 20 !== 1,
  role: index % 1000 === 2 ? "admin" : "member",
  groups: index % 10 === 3 ? "staff" : "",
  passwordHash: index === USERS - 1 ? realHash : `$2b$10$${randomBytes(27).toString("hex").slice(1)}`,
}));
const csv = [Object.keys(users[0]), ...users.map(Object.values)].join("\n");

const mentions = (text) => (user) =>
  [user.email, user.firstName, user.lastName].some((field) => field.toLowerCase().includes(text));

/** Each query, and whom it must find. */
const QUERIES = {
  "first page": ["", () => true],
  "last page": [`page=${USERS / PAGE_SIZE}`, () => true],
  "filter by role": ["role=admin", ({ role }) => role === "admin"],
  "filter by status": ["status=inactive", ({ isActive }) => !isActive],
  "filter by group": ["group=staff", ({ groups }) => groups === "staff"],
  "filter by no MFA": ["mfa=off", () => true],
  "search, one hit": ["search=person54321@", mentions("person54321@")],
  "search, many hits": ["search=Family10", mentions("family10")],
  "search, no hit": ["search=nobody", () => false],
};

async function withPortico(work) {
  const hook = `data:text/javascript,${encodeURIComponent(PRINT_PEAK)}`;
  const portico = await Install.create({
    command: [process.execPath, "--import", hook, join(ROOT, "dist/portico.js")],
  });
  try {
    await portico.start();
    assert.equal((await portico.admin("POST", "/groups", { name: "Staff" })).status, 201);
    return await work(portico);
  } finally {
    await portico.remove();
  }
}

async function requireImported(portico) {
  assert.equal((await portico.admin("GET", "/users")).meta.pagination.total, USERS);
  await signedInAgent(portico, { email: users.at(-1).email, password: PASSWORD });
}

async function importByCommand(portico) {
  const file = portico.write("users.csv", csv);
  const [elapsed, { stdout, stderr }] = await timed(() => portico.run(["users", "import", file]));
  const summary = stdout.trimEnd().split("\n").at(-1);
  assert.equal(summary, `${USERS} created, 0 skipped, 0 failed.`, `The import did not finish:\n${stderr}`);
  await requireImported(portico);
  return { seconds: Number((elapsed / 1000).toFixed(1)), megabytes: peakMegabytes(stderr) };
}

async function measureQuery(portico, [query, matches]) {
  const expected = new Set(users.filter(matches).map(({ email }) => email));
  const latencies = [];
  for (let request = 0; request < REQUESTS; request++) {
    const [elapsed, { data, meta }] = await timed(() =>
      portico.admin("GET", `/users?pageSize=${PAGE_SIZE}&${query}`),
    );
    assert.equal(meta.pagination.total, expected.size);
    assert.equal(data.length, Math.min(expected.size, PAGE_SIZE));
    assert.ok(data.every(({ email }) => expected.has(email)));
    latencies.push(Math.round(elapsed));
  }
  return {
    found: expected.size,
    "median ms": percentile(latencies, 0.5),
    "worst ms": Math.max(...latencies),
  };
}

/** A server that has shown no page would look smaller than one that an admin imports through. */
async function openConsole(portico) {
  const admin = await newUser(portico, { role: "admin" });
  await (await signedInAgent(portico, admin)).open("/admin/users");
  assert.equal((await portico.admin("DELETE", `/users/${admin.id}`)).status, 200);
}

async function importByApiAndQuery(portico) {
  await openConsole(portico);
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}`, "content-type": "text/csv" };
  const [elapsed, { data }] = await timed(async () =>
    (await fetch(`${portico.url}/api/admin/users/import`, { method: "POST", headers, body: csv })).json(),
  );
  // The report names each row whose role opens the console.
  const admins = users.filter(({ role }) => role === "admin");
  assert.deepEqual([data.created, data.rows.length], [USERS, admins.length]);
  await requireImported(portico);
  const queries = {};
  for (const [name, query] of Object.entries(QUERIES)) queries[name] = await measureQuery(portico, query);
  await portico.stop();
  return { queries, seconds: Number((elapsed / 1000).toFixed(1)), megabytes: peakMegabytes(portico.output) };
}

console.log(`\n${USERS} users in ${(csv.length / 1e6).toFixed(1)} MB of CSV; ${REQUESTS} requests a query.`);
const byCommand = await withPortico(importByCommand);
const { queries, ...byApi } = await withPortico(importByApiAndQuery);
console.table({ "portico users import": byCommand, "POST /api/admin/users/import": byApi });
console.table(queries);

const isMet =
  [byCommand, byApi].every(
    ({ seconds, megabytes }) => seconds < TARGETS.seconds && megabytes < TARGETS.megabytes,
  ) && Object.values(queries).every((query) => query["worst ms"] < TARGETS.milliseconds);
console.log(
  `The targets (${TARGETS.seconds} s, ${TARGETS.megabytes} MB, ${TARGETS.milliseconds} ms) are ${isMet ? "met" : "missed"}.`,
);
if (!isMet) process.exitCode = 1;
