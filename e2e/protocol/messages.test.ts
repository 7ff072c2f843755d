import { hash } from "node:crypto";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { dataOf, newAddress, newPhone, person, visitor } from "../support/accounts.js";
import { newClient, newUser, PASSWORD, times } from "../support/flows.js";
import { httpServer } from "../support/http-server.js";
import { waitFor } from "../support/install.js";
import { servePortico, serveWithInbox } from "../support/served.js";

const sha1 = (text) => hash("sha1", text, "hex").toUpperCase();
const [BREACHED, PADDED] = ["a leaked passphrase 77", "merely in the padding 77"];

/** Answers as Pwned Passwords documents its range API. */
const range = { requests: [], status: 200 };
const pwned = await httpServer((request, response) => {
  range.requests.push(request);
  const entries = [
    [BREACHED, 12],
    [PADDED, 0],
  ].filter(([password]) => request.url === `/range/${sha1(password).slice(0, 5)}`);
  const lines = [
    `${"0".repeat(35)}:3`,
    ...entries.map(([password, count]) => `${sha1(password).slice(5)}:${count}`),
  ];
  response.writeHead(range.status, { "content-type": "text/plain" }).end(lines.join("\r\n"));
});
afterAll(() => pwned.close());

const { portico, inbox, set } = await serveWithInbox({}, { PORTICO_PWNED_PASSWORDS_URL: pwned.origin });
const withoutSmtp = await servePortico();
const offLoopback = await servePortico({ PORTICO_ISSUER: "https://id.example.com" });

const askForReset = (email, more, headers) =>
  visitor(portico, headers).auth("email/password-reset-request", { email, ...more });
const logged = (text, cause) =>
  waitFor(() => portico.logs.find((line) => line.msg === text && cause.test(line.cause)), text);

describe("mail", () => {
  test("comes as HTML and text, speaks for the app, and keeps its name as text", async () => {
    const { email } = await newUser(portico);
    const client = await newClient(portico, { name: "<b>Wiki</b>\r\nBcc: x@example.com" });
    await askForReset(email, { clientSlug: client.slug });
    const { mail, link } = await inbox.take(email);
    expect(mail).toMatchObject({
      from: { name: "Portico", address: "id@example.com" },
      subject: "Reset your password for <b>Wiki</b> Bcc: x@example.com",
    });
    expect(mail.text).toContain("expires in 30 minutes");
    expect(mail.html).toContain("&lt;b&gt;Wiki&lt;/b&gt;");
    expect(mail.html).toContain(`href="${link.replaceAll("&", "&amp;")}"`);
    expect(await inbox.rest(portico, "x@example.com")).toEqual([]);
  });

  test.each([
    ["ja", "de", "ja"],
    [undefined, "de-AT", "de"],
    [undefined, null, "fr"],
  ])(
    "with ui_locales %s, the setting %s and a French browser is in %s",
    async (uiLocales, locale, language) => {
      const { email } = await newUser(portico, { locale });
      await askForReset(email, { uiLocales }, { "accept-language": "fr-CH, en;q=0.8" });
      const { mail, link } = await inbox.take(email);
      expect(mail.html).toContain(`<html lang="${language}">`);
      expect(mail.subject).not.toContain("Reset your");
      expect((await visitor(portico).open(link)).html).toContain(`<html lang="${language}"`);
    },
  );

  test("waits out a mail server that is down, and a restart, without its link in the clear", async () => {
    const { email } = await newUser(portico);
    await inbox.stopSmtp();
    expect((await askForReset(email)).status).toBe(200);
    await logged("message delayed", /ECONNREFUSED/);
    await portico.stop();
    await inbox.startSmtp();
    await portico.start();

    const { token } = await inbox.take(email);
    expect(await inbox.rest(portico, email)).toEqual([]);
    expect(
      JSON.stringify(await portico.sql("SELECT * FROM pgboss.job, links, audit_entries")) + portico.output,
    ).not.toContain(token);
    expect(
      (await visitor(portico).auth("email/password-reset-confirm", { token, newPassword: PASSWORD })).status,
    ).toBe(200);
  });

  test("is tried again after a refusal that can pass, and not for a mailbox that does not exist", async () => {
    const replies = [
      [452, "Mailbox full"],
      [553, "Relaying denied"],
      [550, "No such user"],
    ];
    const addresses = await times(3, async () => (await newUser(portico)).email);
    inbox.smtpReply = (address) => replies[addresses.indexOf(address)];
    await Promise.all(addresses.map((email) => askForReset(email)));
    await Promise.all([
      logged("message delayed", /452/),
      logged("message delayed", /553/),
      logged("message not delivered", /550/),
    ]);
    inbox.smtpReply = () => undefined;
    expect(await times(3, async (index) => (await inbox.rest(portico, addresses[index])).length)).toEqual([
      1, 1, 0,
    ]);
  });
});

describe("without SMTP_URL", () => {
  test("on loopback, mail goes to the terminal and to a page that only owners see", async () => {
    const [owner, admin] = [
      await person(withoutSmtp, { role: "owner" }),
      await person(withoutSmtp, { role: "admin" }),
    ];
    await visitor(withoutSmtp).auth("email/password-reset-request", { email: owner.email });
    const link = await waitFor(() => /http\S+reset-password\S+/.exec(withoutSmtp.output)?.[0], "the mail");
    expect((await owner.agent.open("/admin/mailbox")).text).toContain(link);
    expect((await admin.agent.open("/admin/mailbox")).html).not.toContain(
      new URL(link).searchParams.get("token"),
    );
  });

  test("anywhere else, mail flows are off and the pages say so", async () => {
    const { agent, email } = await person(offLoopback, { role: "owner" });
    await offLoopback.admin("PUT", "/settings", { signupMode: "open" });
    for (const call of [
      "email/password-reset-request",
      "email/verification-request",
      "passwordless/start",
      "sign-up/email",
    ]) {
      expect((await agent.auth(call, { email, password: PASSWORD })).error.code, call).toBe("mail_disabled");
    }
    expect((await agent.open("/admin")).text).toContain("Mail is off");
    expect((await agent.open("/forgot-password")).text).toContain("Ask an administrator");
    expect((await visitor(offLoopback).open("/login")).text).not.toMatch(/Email me|Sign up/);
    expect(offLoopback.output).not.toContain("Mail to");

    await offLoopback.admin("PUT", "/settings", { signupVerification: "optional" });
    const { user } = dataOf(
      await visitor(offLoopback).auth("sign-up/email", { email: newAddress(), password: PASSWORD }),
    );
    expect(user.emailVerified).toBe(false);
  });
});

describe("SMS", () => {
  const start = (identifier) => visitor(portico).auth("passwordless/start", { identifier });
  const phoneUser = () => newUser(portico, { email: undefined, phone: newPhone() });

  test("is tried again when Twilio is busy, and not for a number that it refuses", async () => {
    const [busy, invalid] = [await phoneUser(), await phoneUser()];
    inbox.twilioReply = (to) => ({ [busy.phone]: 429, [invalid.phone]: 400 })[to];
    await Promise.all([start(busy.phone), start(invalid.phone)]);
    await Promise.all([logged("message delayed", /429/), logged("message not delivered", /21211/)]);
    inbox.twilioReply = () => undefined;
    expect((await inbox.take(busy.phone)).code).toMatch(/^\d{6}$/);
    expect(await inbox.rest(portico, invalid.phone)).toEqual([]);
  });

  test("is off until both the setting and Twilio are there", async () => {
    await set({ smsEnabled: false });
    expect((await start(newPhone())).error.code).toBe("sms_disabled");
    expect((await withoutSmtp.admin("GET", "/settings")).data.smsEnabled).toBe(false);
    await withoutSmtp.admin("PUT", "/settings", { smsEnabled: true });
    expect(
      (await visitor(withoutSmtp).auth("passwordless/start", { identifier: newPhone() })).error.code,
    ).toBe("sms_disabled");
  });
});

describe("the breach check", () => {
  const create = (password) => portico.admin("POST", "/users", { email: newAddress(), password });

  test("is a setting, and sends only five characters of a hash", async () => {
    expect([(await create(BREACHED)).status, range.requests]).toEqual([201, []]);
    await set({ blockPwnedPasswords: true, signupMode: "open" });
    expect((await create(BREACHED)).error.fields.password.code).toBe("password_breached");
    expect(range.requests[0]).toMatchObject({
      url: `/range/${sha1(BREACHED).slice(0, 5)}`,
      headers: { "add-padding": "true" },
    });
    expect((await create(PADDED)).status).toBe(201);

    const { agent, email } = await person(portico);
    await askForReset(email);
    const { token } = await inbox.take(email);
    const body = {
      email: newAddress(),
      password: BREACHED,
      token,
      currentPassword: PASSWORD,
      newPassword: BREACHED,
    };
    for (const call of ["sign-up/email", "change-password", "email/password-reset-confirm"]) {
      expect((await agent.auth(call, body)).error.message, call).toContain("data breach");
    }
  });

  test("lets no password through while the service is down", async () => {
    await set({ blockPwnedPasswords: true });
    range.status = 503;
    onTestFinished(() => void (range.status = 200));
    expect((await create(PASSWORD)).error).toMatchObject({ status: 503, code: "breach_check_unavailable" });
  });
});
