import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { entriesOf } from "./entries";
import { guarded } from "@/lib/platform/formula-guard";
import { candidateOf, labelOf } from "./row";
import { spool } from "./source";

async function read(content, encoding) {
  const file = await spool([Buffer.from(content)]);
  const entries = [];
  try {
    for await (const entry of entriesOf(file, encoding, new Set())) entries.push(entry);
  } finally {
    await file.close();
  }
  return entries;
}

const candidates = async (...file) => (await read(...file)).map(candidateOf);
const one = async (content) =>
  (await candidates(typeof content === "string" ? content : JSON.stringify([content])))[0];

const CLEAN = "email,name,emailVerified\na@example.com,Zoë Šimek,true\nb@example.com,B,false\n";
const AS_JSON = [
  { email: "a@example.com", name: "Zoë Šimek", email_verified: true },
  { email: "b@example.com", name: "B", email_verified: "false" },
];
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["a byte-order mark and CRLF", `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`],
  ["CR alone", CLEAN.replaceAll("\n", "\r")],
  ["UTF-16 with tabs", utf16(`\ufeff${CLEAN.replaceAll(",", "\t")}`)],
  ["big-endian UTF-16 without a mark", utf16(CLEAN).swap16()],
  ["semicolons and a sep line", `sep=;\n${CLEAN.replaceAll(",", ";")}`],
  ["a title with a stray quote, and blank rows", `"Staff,,\n\n${CLEAN.replaceAll("\n", "\n,,\n\n")}`],
  ["headings as people write them", CLEAN.replace(/.*/, 'E-mail,"Full\nname", Email Verified ')],
  [
    "padded and quoted cells",
    CLEAN.replaceAll(",", ", ")
      .replace(/Zoë Šimek/, '"$&"')
      .replace("a@", "\u00a0A@"),
  ],
  ["German switches", CLEAN.replace("true", "WAHR").replace("false", "FALSCH")],
  ["NULL for no value", CLEAN.replace("false", "NULL")],
  ["decomposed accents", CLEAN.normalize("NFD")],
  ["repeated headings", CLEAN.replace("b@", "email,name,emailVerified\nb@")],
  ["a second address", CLEAN.replace("Verified", "Verified,Email 2").replace("true", "true,c@example.com")],
  ["a JSON list", JSON.stringify(AS_JSON, null, 2)],
  ["JSON under users", JSON.stringify({ users: AS_JSON })],
  ["one JSON object a line", AS_JSON.map((user) => JSON.stringify(user)).join("\r\n")],
])("a file with %s gives the same users as a clean one", async (_, content) => {
  const found = await candidates(content);
  expect(found).toEqual(await candidates(CLEAN));
  expect(found[0].data).toMatchObject({ email: "a@example.com", name: "Zoë Šimek", emailVerified: true });
});

test("a legacy code page is never guessed, and is read once it is named", async () => {
  const content = Buffer.from(CLEAN.replace("Š", "\x8a"), "latin1");
  await expect(read(content)).rejects.toThrow("Line 2 is not UTF-8 text");
  expect(await candidates(content, "windows-1252")).toEqual(await candidates(CLEAN));
});

test.each(
  [
    [" \n", "The file is empty"],
    ["```json\n[]\n```", "Remove the lines with ```"],
    ["PK\x03\x04", "This is a workbook"],
    ["a@example.com,hunter2\n", "No row of headings"],
    ["email,name\n", "no users below its headings"],
    ["Staff\nemail,phone,Mobile\n", "Row 2 has more than one column for phone (phone, Mobile)"],
    ['email,password\na@example.com,x\nb@example.com,"hunter2\n', "In row 3, a quote is not closed"],
    [
      `email,name\na@example.com,${"x".repeat(70_000)}\n`,
      "In row 2, a quote is not closed, or the row is longer",
    ],
    ['[\n{"password": hunter2}]', "Line 2 is not valid JSON"],
    ['// Staff\n[{"email": "a@example.com"}]', "Line 1 is not valid JSON"],
    ['[{"email": "a@example.com"},\n{"password": "hunter2', "cut short: it ends at line 2"],
    [`[{"a":${"[".repeat(100_000)}`, "Line 1 is nested more than 32 levels deep"],
    ['{"realm": "acme", "clients": []}', "kc.sh export"],
    ['[{"id": "1", "realm": "acme"}]', "several Keycloak realms"],
  ].map((pair) => pair.reverse()),
)("a file is refused with: %s", async (message, content) => {
  const error = await read(content).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: "unreadable_file", message: expect.stringContaining(message) });
  expect(error.message).not.toContain("hunter2");
});

test.each([
  ["email,name\na@example.com,Smith,A\n", "more cells than there are headings"],
  ['email,name\na@example.com,"A\nb@example.com,"B"\n', "A quote is not closed"],
  ["hash,name,email\n$argon2id$v=19$m=8,t=2,p=1$salt$key\n", "An Argon2 hash holds commas"],
  ['[{"email": "a@example.com", "mail": "b@example.com"}]', "different values for email"],
  ['["a@example.com"]', "not an object"],
])("%j is a fault of its row, not a misread", async (content, fault) => {
  expect((await read(content))[0].fault).toContain(fault);
});

test("rows are numbered as in the spreadsheet, and a slipped password is not used to name one", async () => {
  const entries = await read(
    'Staff\n\nname,email,password\n"A\nA",a@example.com,\n\nb@example.com,hunter2\n',
  );
  expect(entries.map((entry) => [entry.row, labelOf(entry)])).toEqual([
    [4, "a@example.com"],
    [6, null],
  ]);
});

test("a password stays as it is typed", async () => {
  for (const password of [" plum tractor violin ", "'=plum@tractor-violin", "'plum@tractor-violin"])
    expect((await one(`email,password\na@example.com,${password}`)).password).toBe(password);
});

test("lists, a status and an address under username are read for what they mean", async () => {
  expect(
    await one('login,groups,entitlements,status\nA@example.com,Sales Team; ops,"[""a|b""]",Suspended'),
  ).toMatchObject({
    data: { email: "a@example.com", entitlements: ["a|b"], isActive: false },
    groups: ["Sales Team", "ops"],
  });
  expect((await one("email,phone\na@example.com,1.20256E+10")).notes[0]).toContain("turned it into a number");
});

test("Auth0's apostrophes go, also in a row without an address", async () => {
  const { data } = await one(`user_id,name,email,phone_number\n"'sms|1","'A",,"'+12025550143"`);
  expect(data).toMatchObject({ name: "A", phone: "+12025550143" });
});

test("an Auth0 hash with a salt of its own means a reset, and Keycloak's old passwords are no second factor", async () => {
  const email = "a@example.com";
  const hash = { value: `$2b$10$${"a".repeat(53)}` };
  expect((await one({ email, custom_password_hash: { hash } })).data.passwordHash).toBe(hash.value);
  expect((await one({ email, custom_password_hash: { hash, salt: { value: "x" } } })).data).toMatchObject({
    passwordHash: undefined,
    requirePasswordReset: true,
  });
  expect((await one({ email, credentials: [{ type: "password-history" }] })).notes).toEqual([]);
});

const textFrom = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 12 });

test("any name comes back as it was written, whatever the separator", async () => {
  const name = textFrom(..."aé😀'=+-@＝,;|\t ", '"');
  const property = fc.asyncProperty(
    fc.array(name, { minLength: 1 }),
    fc.constantFrom(..."\t,;|"),
    async (names, delimiter) => {
      const rows = names.map((each) => ["a@example.com", guarded(each)]);
      const entries = await read(stringify([["email", "name"], ...rows], { delimiter }));
      expect(entries.map(({ user, fault }) => fault ?? user.name)).toEqual(names);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test("any file is either read or refused with a message", async () => {
  const noise = textFrom("email", '"email":', '"users":', "a@example.com", ...'\n\r,;"[]{}\0\\1');
  const json = fc
    .dictionary(
      fc.constantFrom("email", "name", "groups", "credentials", "identifiers"),
      fc.oneof(fc.jsonValue(), fc.constant({ toString: 1 })),
    )
    .map((user) => JSON.stringify([user]));
  const property = fc.asyncProperty(
    fc.oneof(
      noise,
      noise.map((text) => `email,name\n${text}`),
      json,
    ),
    async (content) => {
      await candidates(content).catch((error) => expect(error.status, error.stack).toBe(400));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 600 });
});

test("a hash under the heading password is never taken as the password", async () => {
  const bcrypt = `$2y$10$${"a".repeat(53)}`;
  expect(await one({ email: "a@example.com", password: bcrypt })).toMatchObject({
    password: undefined,
    data: { passwordHash: bcrypt },
  });
  for (const password of ["pbkdf2_sha256$600000$salt$key", `{SSHA}${"a1".repeat(16)}`, "0f".repeat(16)])
    expect(await one({ email: "a@example.com", password })).toMatchObject({
      password: undefined,
      data: { passwordHash: undefined, requirePasswordReset: true },
    });
  expect((await one({ email: "a@example.com", password: "$5 for a plum tractor" })).password).toBeDefined();
});

test("a short row is at fault if a password could have slipped in it", async () => {
  const [slipped] = await read("email,name,groups,password\na@example.com,staff,plum tractor violin\n");
  expect(slipped.fault).toMatch(/fewer cells/);
  expect((await read("email,name\na@example.com\n"))[0].fault).toBeUndefined();
});

test("data is not taken for headings, nor a user for a realm", async () => {
  expect(await read("Email,Team,Account\na@example.com,Mobile,Active\n")).toMatchObject([
    { row: 2, user: { email: "a@example.com" } },
  ]);
  const user = JSON.stringify({ email: "a@example.com", user_metadata: { realm: "eu", users: [] } });
  for (const file of [`[${user}]`, `${user}\n`])
    expect(await read(file)).toMatchObject([{ user: { email: "a@example.com" } }]);
});
