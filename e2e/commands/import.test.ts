import { pbkdf2Sync, randomBytes, randomUUID } from "node:crypto";
import { once } from "node:events";
import { truncateSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import * as argon2 from "@node-rs/argon2";
import * as bcrypt from "@node-rs/bcrypt";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { dataOf, resetByMail, visitor } from "../support/accounts.js";
import { PASSWORD } from "../support/flows.js";
import { ADMIN_TOKEN } from "../support/install.js";
import { serveWithInbox } from "../support/served.js";

const { portico, inbox } = await serveWithInbox();
dataOf(await portico.admin("POST", "/groups", { name: "Sales Team", slug: "sales" }));
dataOf(await portico.admin("POST", "/groups", { name: "Finance", slug: "staff-finance" }));

const BCRYPT = await bcrypt.hash(PASSWORD, 4);
const URL = `${portico.url}/api/admin/users`;
const bearer = (token = ADMIN_TOKEN) => ({ authorization: `Bearer ${token}` });

const post = (body, { query = "", token, headers } = {}) =>
  fetch(`${URL}/import${query}`, { method: "POST", body, headers: { ...bearer(token), ...headers } });
const upload = async (...call) => (await post(...call)).json();
const command = (content, ...flags) =>
  portico.run(["users", "import", portico.write("users.csv", content), ...flags]);
const found = async (search, filter = "") =>
  (await portico.admin("GET", `/users?search=${search}${filter}`)).data;
const signIn = (email, password = PASSWORD) => visitor(portico).signIn({ email, password });
const storedHash = async (email) =>
  (await portico.sql(`SELECT "passwordHash" FROM users WHERE email = $1`, [email]))[0].passwordHash;
const outcomes = ({ rows }) =>
  rows.map(({ row, outcome, messages }) => `${row} ${outcome}: ${messages.join(" ")}`);
const manyRows = (name, count) =>
  `email\n${Array.from({ length: count }, (_, index) => `${name}${index}@many.example`).join("\n")}`;

async function expectUpgradeAtSignIn(email) {
  const imported = await storedHash(email);
  expect((await signIn(email, `${PASSWORD}!`)).status, email).toBe(401);
  expect(await storedHash(email)).toBe(imported);
  expect((await signIn(email)).data?.authenticated, email).toBe(true);
  expect(await storedHash(email)).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
  expect(await argon2.verify(await storedHash(email), PASSWORD)).toBe(true);
}

test("the command reports by row, stores nothing in a dry run, and skips on a second run", async () => {
  const rows = [
    "Staff list",
    "E-mail;Full name;Username;Phone;Password;Groups;Desk",
    ` A@Command.example ;Zoë;;;${PASSWORD};Sales Team, Legal;1`,
    "",
    "nope;B;;;;;",
    "a@command.example;Again;;;;;",
    ";C;command-c;+1 202 555 0143;hunter2;;",
  ];
  const file = Buffer.from(`\ufeff${rows.join("\r\n")}`, "utf16le");
  const report = `row 3 (a@command.example): note: These groups do not exist here: Legal.
row 5: failed: email: Enter an email address like name@example.com.
row 6 (a@command.example): failed: email: The same as in row 3.
row 7 (+12025550143): note: The password is too short or too common, so they must reset their password.
Not imported: Desk
`;
  expect(await command(file, "--dry-run")).toEqual({
    code: 1,
    stdout: `${report}Dry run, nothing stored: 2 created, 0 skipped, 2 failed.\n`,
    stderr: "",
  });
  expect(await found("command")).toEqual([]);

  expect((await command(file)).stdout).toBe(`${report}2 created, 0 skipped, 2 failed.\n`);
  expect(await found("command", "&group=sales")).toMatchObject([{ email: "a@command.example", name: "Zoë" }]);
  expect((await signIn("a@command.example")).data.authenticated).toBe(true);

  const changed = Buffer.from(file.toString("utf16le").replace("Zoë", "Changed"), "utf16le");
  expect((await command(changed)).stdout).toContain("0 created, 2 skipped, 2 failed.");
  expect(await found("Changed")).toEqual([]);
});

test("progress comes after each batch, and two imports at once create each user once", async () => {
  const file = manyRows("progress", 2100);
  const response = await post(file, { query: "?dryRun=true", headers: { accept: "application/x-ndjson" } });
  const lines = (await response.text())
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(lines.map(({ progress }) => progress?.processed)).toEqual([1000, 2000, 2100, undefined]);
  expect(lines.at(-1)).toMatchObject({ success: true, data: { dryRun: true, created: 2100, rows: [] } });
  expect(await found("progress")).toEqual([]);

  const [first, second] = (await Promise.all([upload(file), upload(file)])).map(dataOf);
  expect([first.created + second.created, first.skipped + second.skipped]).toEqual([2100, 2100]);
  expect(await command(file)).toMatchObject({ code: 0, stderr: "1000 of 2100 rows\n2000 of 2100 rows\n" });
  const exported = await (await fetch(`${URL}/export?search=progress`, { headers: bearer() })).text();
  expect(new Set(exported.match(/progress\d+/g)).size).toBe(2100);
});

test("Argon2 and bcrypt hashes verify and are upgraded, and any other means a reset", async () => {
  const hashes = {
    argon2i: await argon2.hash(PASSWORD, { algorithm: 1, memoryCost: 64 }),
    argon2id: await argon2.hash(PASSWORD, { memoryCost: 64 }),
    ...Object.fromEntries(["2a", "2b", "2y"].map((kind) => [kind, `$${kind}${BCRYPT.slice(3)}`])),
  };
  const rows = Object.entries({ ...hashes, md5: "5f4dcc3b5aa765d61d8327deb882cf99" });
  const file = `email,password_hash\n${rows.map(([kind, hash]) => `${kind}@hash.example,"${hash}"`).join("\n")}`;
  const report = dataOf(await upload(file));
  expect(outcomes(report)).toEqual([
    expect.stringMatching(/^7 created: The hash is of a kind .* must reset/),
  ]);
  for (const kind of Object.keys(hashes)) await expectUpgradeAtSignIn(`${kind}@hash.example`);

  expect((await signIn("md5@hash.example", "password")).status).toBe(401);
  await resetByMail(visitor(portico), inbox, "md5@hash.example", PASSWORD);
  expect((await signIn("md5@hash.example")).data.authenticated).toBe(true);

  const written = JSON.stringify([report, portico.output, await portico.sql("SELECT * FROM audit_entries")]);
  for (const secret of [PASSWORD, ...rows.map(([, hash]) => hash.slice(-20))])
    expect(written).not.toContain(secret);
});

test("a Keycloak realm brings ids, groups and each of its hashes", async () => {
  const salt = randomBytes(16);
  const credential = (algorithm, hashIterations, key, additionalParameters = {}) => ({
    type: "password",
    secretData: JSON.stringify({ value: key.toString("base64"), salt: salt.toString("base64") }),
    credentialData: JSON.stringify({ hashIterations, algorithm, additionalParameters }),
  });
  const derived = (digest, bytes) => pbkdf2Sync(PASSWORD, salt, 1000, bytes, digest);
  const argon2Key = await argon2.hashRaw(PASSWORD, { salt, memoryCost: 7168, timeCost: 5 });
  const credentials = {
    sha1: credential("pbkdf2", 1000, derived("sha1", 64)),
    sha256: credential("pbkdf2-sha256", 1000, derived("sha256", 32)),
    sha512: credential("pbkdf2-sha512", 1000, derived("sha512", 64)),
    argon2: credential("argon2", 5, argon2Key, {
      type: ["id"],
      version: ["1.3"],
      memory: ["7168"],
      parallelism: ["1"],
    }),
  };
  const users = Object.entries(credentials).map(([kind, password]) => ({
    id: randomUUID(),
    username: `${kind}@realm.example`,
    email: `${kind}@realm.example`,
    emailVerified: true,
    enabled: true,
    credentials: [password],
    groups: ["/staff/finance"],
    realmRoles: ["admin"],
  }));
  const others = [
    { username: "service-account-wiki", serviceAccountClientId: "wiki" },
    {
      username: "realm-left",
      enabled: false,
      credentials: [{ type: "otp" }],
      attributes: { locale: ["de"] },
    },
  ];
  const realm = {
    realm: "acme",
    groups: [{ name: "staff" }],
    users: [...users, ...others],
    clients: [{ clientId: "wiki" }],
  };
  const report = dataOf(await upload(JSON.stringify(realm, null, 2)));
  expect(report).toMatchObject({ created: 5, skipped: 1, failed: 0, ignored: ["realmRoles"] });
  expect(outcomes(report)).toEqual([
    expect.stringMatching(/^5 skipped: .*service account/),
    expect.stringMatching(/^6 created: .*second factor/),
  ]);
  expect(await found("realm-left")).toMatchObject([{ isActive: false, locale: "de" }]);
  for (const { id, email } of users) {
    expect(await found(email, "&group=staff-finance")).toMatchObject([{ id, role: "member" }]);
    await expectUpgradeAtSignIn(email);
  }
});

test("Auth0's exports of hashes and of profiles are read", async () => {
  const lines = [
    { _id: { $oid: "0a1b" }, email: "a@auth0.example", email_verified: true, passwordHash: BCRYPT },
    { passwordHash: BCRYPT, identifiers: [{ type: "email", value: "b@auth0.example", verified: true }] },
  ];
  expect(dataOf(await upload(lines.map((line) => `${JSON.stringify(line)}\n`).join(""))).created).toBe(2);
  await expectUpgradeAtSignIn("b@auth0.example");
  await upload(
    `user_id,email,given_name,email_verified,blocked\n"'auth0|2c","'c@auth0.example","'C",true,true\n`,
  );
  expect(await found("c@auth0")).toMatchObject([{ firstName: "C", emailVerified: true, isActive: false }]);
});

test("nobody imports more than they hold", async () => {
  const keyFor = async (name, permissions) => {
    const role = dataOf(await portico.admin("POST", "/roles", { name, permissions })).key;
    return dataOf(await portico.admin("POST", "/api-keys", { name, role })).secret;
  };
  const file =
    "email,role,groups\na@role.example,owner,\nb@role.example,Admin,\nc@role.example,boss,\nd@role.example,,sales\ne@role.example,clerk,";
  expect((await post(file, { token: await keyFor("reader", ["users:read"]) })).status).toBe(403);
  expect(outcomes(dataOf(await upload(file, { token: await keyFor("clerk", ["users:write"]) })))).toEqual([
    "2 failed: role: This role holds more than yours.",
    "3 failed: role: This role holds more than yours.",
    expect.stringMatching(/^4 failed: role: Must be one of: owner, admin/),
    "5 failed: Your role lacks the permission groups:write.",
    "6 created: The role clerk opens the console.",
  ]);
  expect(await found("role.example")).toMatchObject([{ email: "e@role.example", role: "clerk" }]);
});

test("a file that is too large is refused unread, and one that breaks off imports nobody", async () => {
  const tooLarge = 200 * 1024 * 1024 + 1;
  const call = request(`${URL}/import`, {
    method: "POST",
    headers: { ...bearer(), "content-length": tooLarge },
  });
  call.write("email\n");
  expect((await once(call, "response"))[0].statusCode).toBe(413);
  call.destroy();
  truncateSync(join(portico.folder, portico.write("large.csv", "")), tooLarge);
  expect((await portico.run(["users", "import", "large.csv"])).stderr).toContain("larger than 200 MiB");

  const broken = `${manyRows("broken", 1500)}\n"open`;
  const error = { code: "unreadable_file", message: expect.stringContaining("In row 1502") };
  expect(await upload(broken)).toMatchObject({ error });
  expect(await upload(broken, { headers: { accept: "application/x-ndjson" } })).toMatchObject({ error });
  expect(await found("broken")).toEqual([]);
  expect((await post(new FormData())).status).toBe(415);
  expect((await post("email", { query: "?dryrun=true" })).status).toBe(400);
});

test("an export keeps formulas as text, holds no hash, and imports as the same users", async () => {
  const users = ["=1+1", "'=1+1", "＝1", "<b>x</b>", 'A, "B"\nC;@D'].map((name, index) => ({
    email: `${index}@trip.example`,
    name,
    phone: `+1202555100${index}`,
    isActive: index > 0,
    groups: ["sales", "staff-finance"],
    entitlements: index > 0 ? ["pro", "beta"] : ["a|b", "c,d"],
    passwordHash: BCRYPT,
  }));
  expect(dataOf(await upload(JSON.stringify(users))).rows).toEqual([]);
  const download = async () =>
    Buffer.from(
      await (await fetch(`${URL}/export?search=trip.example`, { headers: bearer() })).arrayBuffer(),
    );
  const recordsOf = (file) =>
    parse(file, { bom: true, columns: true }).map((record) => ({ ...record, createdAt: undefined }));
  const file = await download();
  expect(file.toString()).toMatch(/^\ufeffid,email,/);
  expect(file.toString()).not.toContain("$2");
  expect(recordsOf(file)).toContainEqual(expect.objectContaining({ name: "'=1+1", phone: "'+12025551000" }));

  await portico.sql("DELETE FROM users WHERE email LIKE '%@trip.example'");
  expect(dataOf(await upload(file))).toMatchObject({ created: users.length, rows: [] });
  expect(recordsOf(await download())).toEqual(recordsOf(file));
  for (const { email, name, phone, isActive, entitlements } of users)
    expect(await found(email)).toMatchObject([{ name, phone, isActive, entitlements }]);
});
