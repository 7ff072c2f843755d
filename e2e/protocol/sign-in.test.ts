import * as bcrypt from "@node-rs/bcrypt";
import { describe, expect, test } from "vitest";
import { Agent } from "../support/agent.js";
import { authorization, newClient, newUser, PASSWORD, signedInAgent, times } from "../support/flows.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico({ PORTICO_TRUSTED_PROXIES: "127.0.0.1, ::1" });
const from = (address) => new Agent(portico, { "x-forwarded-for": address });
const statuses = (answers) => answers.map(({ status }) => status).sort();

test("an unknown user, a wrong password and an account without one get the same answer", async () => {
  const accounts = [
    "nobody@example.com",
    (await newUser(portico)).email,
    (await newUser(portico, { password: undefined })).email,
  ];
  for (const email of accounts) {
    const { error } = await new Agent(portico).signIn({ email, password: "not the password" });
    expect(error).toEqual({
      code: "invalid_credentials",
      message: "The email address or password is not correct.",
      status: 401,
      requestId: expect.any(String),
    });
  }
});

test("an address is the same however it is typed, and a password is never trimmed", async () => {
  const user = await newUser(portico, { email: " Ana@Example.COM ", password: ` ${PASSWORD} ` });
  expect(user.email).toBe("ana@example.com");
  expect(
    (await new Agent(portico).signIn({ email: "\tANA@example.com ", password: ` ${PASSWORD} ` })).status,
  ).toBe(200);
  expect((await new Agent(portico).signIn({ email: user.email, password: PASSWORD })).status).toBe(401);
});

test("a password is the same however a keyboard composes its accents", async () => {
  const { email } = await newUser(portico, { password: "crème brûlée à gogo".normalize("NFC") });
  expect(
    (await new Agent(portico).signIn({ email, password: "crème brûlée à gogo".normalize("NFD") })).status,
  ).toBe(200);
});

test.each(["$2a$", "$2b$", "$2y$"])("a %s hash verifies, and is rehashed at that sign-in", async (prefix) => {
  const passwordHash = prefix + (await bcrypt.hash(PASSWORD, 4)).slice(4);
  const { id, email } = await newUser(portico, { password: undefined, passwordHash });
  for (let count = 0; count < 2; count++)
    expect((await new Agent(portico).signIn({ email, password: PASSWORD })).status).toBe(200);
  const [stored] = await portico.sql(`SELECT "passwordHash" FROM users WHERE id = $1`, [id]);
  expect(stored.passwordHash).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
});

test("a deactivated account says so only to the right password", async () => {
  const user = await newUser(portico, { isActive: false });
  expect((await new Agent(portico).signIn({ ...user, password: "wrong" })).error.code).toBe(
    "invalid_credentials",
  );
  expect((await new Agent(portico).signIn(user)).error.code).toBe("account_disabled");
});

test.each([
  [{}],
  [{ origin: "https://other.example" }],
  [{ origin: "null", "sec-fetch-site": "cross-site" }],
  [{ "sec-fetch-site": "same-site" }],
])("a sign-in with the headers %j is refused", async (headers) => {
  const { email, password } = await newUser(portico);
  const agent = new Agent(portico);
  expect((await agent.json("POST", "/api/auth/sign-in/email", { email, password }, headers)).status).toBe(
    403,
  );
  expect((await agent.post("/login/submit", { email, password }, headers)).status).toBe(403);
  expect(await agent.isSignedIn()).toBe(false);
});

test.each([
  ["/admin/users?page=2", "/admin/users?page=2"],
  ["https://other.example", "/admin"],
  ["//other.example", "/admin"],
  ["/admin.other.example", "/admin"],
])("returnTo=%s ends at %s", async (returnTo, path) => {
  const { email, password } = await newUser(portico, { role: "admin" });
  expect((await new Agent(portico).post("/login/submit", { email, password, returnTo })).url.href).toBe(
    portico.issuer + path,
  );
});

test("signing in again replaces the session's cookie", async () => {
  const user = await newUser(portico);
  const agent = await signedInAgent(portico, user);
  const copy = Object.assign(new Agent(portico), { jar: await agent.jar.clone() });
  await agent.signIn(user);
  expect([await agent.isSignedIn(), await copy.isSignedIn()]).toEqual([true, false]);
});

describe("guessing", () => {
  const guess = (agent, email) => agent.signIn({ email, password: "a wrong guess" });

  test("stops after 10 tries from one address, in parallel too, whether or not the account exists", async () => {
    const user = await newUser(portico);
    for (const email of [user.email, "ghost@example.com"]) {
      expect(statuses(await times(15, () => guess(from("192.0.2.10"), email)))).toEqual([
        ...Array(10).fill(401),
        ...Array(5).fill(429),
      ]);
    }
    const blocked = await from("192.0.2.10").signIn(user);
    expect(blocked.error.code).toBe("rate_limited");
    expect(Number(blocked.headers.get("retry-after"))).toBeLessThanOrEqual(900);
    expect(
      (await from("192.0.2.10").post("/login/submit", { email: user.email, password: PASSWORD })).text,
    ).toContain("Try again in 15 minutes");
    expect((await from("192.0.2.11").signIn(user)).status).toBe(200);
  });

  test("from many addresses never locks out a browser that the person has used, and passes with time", async () => {
    const user = await newUser(portico);
    const usual = await signedInAgent(portico, user);
    await usual.json("POST", "/api/auth/logout");

    const guesses = await times(65, (index) => guess(from(`198.51.100.${index}`), user.email));
    expect(guesses.filter(({ status }) => status === 401)).toHaveLength(60);
    expect((await from("203.0.113.1").signIn(user)).status).toBe(429);
    expect((await (await signedInAgent(portico)).signIn(user)).status).toBe(429);
    expect((await usual.signIn(user)).status).toBe(200);

    // Whoever knew the old password may own such a browser too.
    await portico.admin("POST", `/users/${user.id}/password`, { password: user.password });
    expect((await usual.signIn(user)).status).toBe(429);

    await portico.sql("UPDATE rate_limits SET expire = expire - 3600000");
    expect((await from("203.0.113.1").signIn(user)).status).toBe(200);
  });

  test("across accounts stops after 100 tries from one IPv6 network", async () => {
    const guesses = await times(105, (index) =>
      guess(from(`2001:db8::${index + 1}`), `spray-${index}@example.com`),
    );
    expect(guesses.filter(({ status }) => status === 401)).toHaveLength(100);
  });

  test("right passwords never count", async () => {
    const user = await newUser(portico);
    expect(statuses(await times(25, () => from("192.0.2.20").signIn(user)))).toEqual(Array(25).fill(200));
  });

  test("that is refused at one address uses up neither the account's tries nor the address's", async () => {
    const user = await newUser(portico);
    const guesses = await times(120, () => guess(from("192.0.2.30"), user.email));
    expect(guesses.filter(({ status }) => status === 429)).toHaveLength(110);
    expect((await from("192.0.2.31").signIn(user)).status).toBe(200);
    expect((await from("192.0.2.30").signIn(await newUser(portico))).status).toBe(200);
    const throttled = `SELECT FROM audit_entries WHERE action = 'sign_in.throttled' AND "ipAddress" = '192.0.2.30'`;
    expect(await portico.sql(throttled)).toHaveLength(1);
  });

  test("gains no tries at an address from the right passwords that are sent among the guesses", async () => {
    const user = await newUser(portico);
    const spray = (name) => guess(from("192.0.2.40"), `${name}@example.com`);
    const mixed = await times(60, (index) =>
      index % 3 ? spray(`mixed-${index}`) : from("192.0.2.40").signIn(user),
    );
    expect(statuses(mixed)).toEqual([...Array(20).fill(200), ...Array(40).fill(401)]);
    const further = await times(65, (index) => spray(`further-${index}`));
    expect(statuses(further)).toEqual([...Array(60).fill(401), ...Array(5).fill(429)]);
  });

  test("is forgiven at an address by the right password", async () => {
    const user = await newUser(portico);
    await times(9, () => guess(from("192.0.2.50"), user.email));
    expect((await from("192.0.2.50").signIn(user)).status).toBe(200);
    const again = await times(11, () => guess(from("192.0.2.50"), user.email));
    expect(statuses(again)).toEqual([...Array(10).fill(401), 429]);
  });
});

describe("a password that must be changed", () => {
  test("opens no session and gives no code until it is", async () => {
    const { email, temporaryPassword } = await newUser(portico, {
      password: undefined,
      generatePassword: true,
      requirePasswordReset: true,
    });
    const agent = new Agent(portico);
    const login = await agent.open(authorization(await newClient(portico)).path);
    const change = await agent.submit(login, { email, password: temporaryPassword });
    expect((await agent.open(`/login/continue${login.url.search}`)).url.pathname).toBe("/reset-password");
    expect(await agent.isSignedIn()).toBe(false);

    expect((await agent.submit(change, { password: temporaryPassword })).text).toContain(
      "differs from your current one",
    );
    expect((await agent.submit(change, { password: "password1234" })).text).toContain("too common");
    expect((await agent.submit(change, { password: PASSWORD })).params.code).toBeDefined();
    expect((await new Agent(portico).signIn({ email, password: PASSWORD })).data.authenticated).toBe(true);
  });

  test("cannot be changed by someone whom an admin has shut out meanwhile", async () => {
    const user = await newUser(portico, { requirePasswordReset: true });
    const agent = new Agent(portico);
    const { data } = await agent.signIn(user);
    expect(data).toEqual({
      authenticated: false,
      requirePasswordReset: true,
      continueUrl: expect.any(String),
    });
    const change = await agent.open(data.continueUrl);
    await portico.admin("POST", `/users/${user.id}/password`, {
      generatePassword: true,
      requirePasswordReset: true,
    });
    expect((await agent.submit(change, { password: `${PASSWORD}!` })).url.pathname).toBe("/login");
    expect(await agent.isSignedIn()).toBe(false);
  });
});

describe("portico recover", () => {
  const linkFor = async (email) =>
    /http\S+/.exec((await portico.run(["recover", email], { PORT: undefined })).stdout)[0];

  test("prints a link that survives a look and works once", async () => {
    const user = await newUser(portico, { role: "owner" });
    const earlier = await signedInAgent(portico, user);
    const link = await linkFor(` ${user.email.toUpperCase()} `);
    expect(link).toContain(`${portico.issuer}/reset-password?token=`);
    await fetch(link, { method: "HEAD" });
    const page = await new Agent(portico).open(link);

    const results = await times(5, (index) =>
      new Agent(portico).submit(page, { password: `${PASSWORD} ${index}` }),
    );
    const winners = results.flatMap(({ url }, index) => (url.pathname === "/admin" ? index : []));
    expect(winners).toHaveLength(1);
    expect((await new Agent(portico).signIn({ ...user, password: `${PASSWORD} ${winners[0]}` })).status).toBe(
      200,
    );
    expect(await earlier.isSignedIn()).toBe(false);
    expect((await new Agent(portico).open(link)).text).toContain("no longer works");
  });

  test("names an unknown user or tenant", async () => {
    expect(await portico.run(["recover", "ghost@example.com"])).toMatchObject({
      code: 1,
      stderr: "portico: No such user: ghost@example.com.\n",
    });
    expect(await portico.run(["recover", "a@example.com", "--tenant", "acme"])).toMatchObject({
      code: 1,
      stderr: 'portico: There is no tenant "acme".\n',
    });
  });
});
