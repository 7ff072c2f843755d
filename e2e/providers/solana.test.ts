import { describe, expect, test } from "vitest";
import { addTotp, ageSessions, dataOf, freshCode, idTokenOf } from "../support/accounts.js";
import { person, successes, visitor } from "../support/accounts.js";
import { fieldsOf, newSlug } from "../support/admins.js";
import { hiddenFields } from "../support/agent.js";
import { authorization, newClient, PASSWORD, times } from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";
import { newWallet } from "../support/wallet.js";

const { portico, inbox, set } = await serveWithInbox({ signupMode: "open" });
const { data: defaults } = await portico.admin("GET", "/settings");

const challenge = async (agent, body = {}) => dataOf(await agent.auth("solana/challenge", body));
const outputOf = async (agent, wallet, body) => wallet.signIn(await challenge(agent, body));
const send = (agent, output) => agent.auth("solana/login", { output });
const logIn = async (agent, wallet, body) => send(agent, await outputOf(agent, wallet, body));
const link = async (agent, wallet) => agent.auth("solana/link", { output: await outputOf(agent, wallet) });
const unlink = (agent) => agent.auth("DELETE linked-accounts/solana");
const refusalOf = ({ status, error }) => [status, error?.code];
const holdersOf = ({ address }) =>
  portico.sql(`SELECT "userId" FROM identities WHERE subject = $1`, [address]);
const walletForm = (page) => page.document.querySelector('form[action="/login/solana"]');
const enable = (settings) => set({ solanaEnabled: true, ...settings });

async function personWithWallet() {
  const [user, wallet] = [await person(portico), newWallet()];
  dataOf(await link(user.agent, wallet));
  return { ...user, wallet };
}

/** Posts what the login page's button does, whether or not the page has the button. */
async function pressButton(agent, page, wallet) {
  const hidden = hiddenFields(walletForm(page) ?? page.document.querySelector("form"));
  return agent.post("/login/solana", {
    ...hidden,
    credential: JSON.stringify(await outputOf(agent, wallet)),
  });
}

async function lastFailure({ headers }) {
  const entries = dataOf(
    await portico.admin("GET", `/audit?action=sign_in.failed&ip=${headers["x-forwarded-for"]}`),
  );
  return entries[0]?.metadata;
}

describe("the setting", () => {
  test("is off by default, with no button and no challenge", async () => {
    const agent = visitor(portico);
    expect(defaults.solanaEnabled).toBe(false);
    expect(walletForm(await agent.open("/login"))).toBeNull();
    expect(refusalOf(await agent.auth("solana/challenge", {}))).toEqual([403, "solana_disabled"]);
  });

  test("stops the challenges that are out when it is switched off", async () => {
    await enable();
    const { agent, wallet } = await personWithWallet();
    const output = await outputOf(agent, wallet);
    await set({ solanaEnabled: false });
    expect(refusalOf(await send(visitor(portico), output))).toEqual([403, "solana_disabled"]);
    expect(refusalOf(await agent.auth("solana/link", { output }))).toEqual([403, "solana_disabled"]);
  });
});

describe("a challenge", () => {
  test("names this site, lasts 15 minutes, and needs no body", async () => {
    await enable();
    const init = { method: "POST", headers: { origin: portico.issuer } };
    const input = dataOf(await (await visitor(portico).fetch("/api/auth/solana/challenge", init)).json());
    expect(input).toMatchObject({ domain: new URL(portico.issuer).host, uri: portico.issuer, version: "1" });
    expect(input.nonce).toMatch(/^[a-z0-9]{32}$/);
    expect((Date.parse(input.expirationTime) - Date.parse(input.issuedAt)) / 1000).toBeCloseTo(900, 0);
  });

  test("refuses what is no address, and a username that nobody may pick", async () => {
    await enable();
    const agent = visitor(portico);
    for (const address of ["", "0".repeat(44), "z".repeat(44), "2".repeat(32), 7])
      expect(fieldsOf(await agent.auth("solana/challenge", { address }))).toEqual(["address"]);
    for (const username of ["admin", "x", "9lives"])
      expect(fieldsOf(await agent.auth("solana/challenge", { username }))).toEqual(["username"]);
  });

  test("works once", async () => {
    await enable();
    const [agent, other] = [visitor(portico), visitor(portico)];
    const output = await outputOf(agent, newWallet());
    dataOf(await send(agent, output));
    expect(refusalOf(await send(other, output))).toEqual([401, "invalid_signature"]);
    expect(refusalOf(await agent.auth("solana/link", { output }))).toEqual([401, "invalid_signature"]);
    expect(await other.isSignedIn()).toBe(false);
  });

  test("works once when it is sent ten times at once", async () => {
    await enable();
    const output = await outputOf(visitor(portico), newWallet());
    const answers = await times(10, () => send(visitor(portico), output));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(9).fill(401)]);
  });

  test("expires", async () => {
    await enable();
    const agent = visitor(portico);
    const output = await outputOf(agent, newWallet());
    await portico.sql(`UPDATE links SET "expiresAt" = now() - interval '1 second' WHERE purpose = 'wallet'`);
    expect(refusalOf(await send(agent, output))).toEqual([401, "invalid_signature"]);
    expect(await lastFailure(agent)).toMatchObject({ method: "solana", reason: "challenge_unknown" });
  });

  const changing = (fields) => (wallet, input) => wallet.signIn({ ...input, ...fields });
  const signedAs = (signature) => (wallet, input) => ({ ...wallet.signIn(input), signature });
  test.each([
    ["another domain", "message_differs", changing({ domain: "other.example" })],
    ["another URI", "message_differs", changing({ uri: "https://other.example" })],
    ["a later end", "message_differs", changing({ expirationTime: "2099-01-01T00:00:00.000Z" })],
    ["a further field", "message_differs", changing({ resources: ["https://other.example"] })],
    ["a nonce of its own", "challenge_unknown", changing({ nonce: "0".repeat(32) })],
    ["another wallet than was named", "message_differs", (_, input) => newWallet().signIn(input)],
    [
      "another address in the text",
      "message_differs",
      (_, input) => newWallet().signIn({ ...input, address: newWallet().address }),
    ],
    [
      "another key",
      "signature_invalid",
      ({ address }, input) => ({ ...newWallet().signIn(input), account: { address } }),
    ],
    ["no signature", "signature_invalid", signedAs("")],
    ["a signature that is no base64", "signature_invalid", signedAs("not a signature!")],
  ])("is refused with %s, and stays usable", async (_, reason, spoil) => {
    await enable();
    const [agent, wallet] = [visitor(portico), newWallet()];
    const input = await challenge(agent, { address: wallet.address });
    expect(refusalOf(await send(agent, spoil(wallet, input)))).toEqual([401, "invalid_signature"]);
    expect(await lastFailure(agent)).toMatchObject({ method: "solana", reason });
    expect(await holdersOf(wallet)).toEqual([]);
    expect(dataOf(await send(agent, wallet.signIn(input))).authenticated).toBe(true);
  });
});

describe("sign-up", () => {
  test("makes an account named after the address, and finds it again", async () => {
    await enable();
    const [agent, wallet] = [visitor(portico), newWallet()];
    const { user } = dataOf(await logIn(agent, wallet));
    const username = `u_${wallet.address.slice(0, 4).toLowerCase()}`;
    expect(dataOf(await agent.auth("GET me"))).toMatchObject({ username, email: null });
    expect(dataOf(await logIn(visitor(portico), wallet, { username: newSlug() })).user.id).toBe(user.id);
    expect(dataOf(await agent.auth("GET me")).username).toBe(username);
  });

  test("picks another name if that one is taken", async () => {
    await enable();
    const [agent, wallet] = [visitor(portico), newWallet()];
    await person(portico, { username: `u_${wallet.address.slice(0, 4).toLowerCase()}` });
    dataOf(await logIn(agent, wallet));
    expect(dataOf(await agent.auth("GET me")).username).toMatch(/^u_[a-z0-9]{10}$/);
  });

  test("takes a chosen username, if it is free", async () => {
    await enable();
    const [agent, username, second] = [visitor(portico), newSlug(), newWallet()];
    dataOf(await logIn(agent, newWallet(), { username }));
    expect(dataOf(await agent.auth("GET me")).username).toBe(username);
    const answer = await logIn(visitor(portico), second, { username });
    expect([answer.status, answer.error.fields.username.code]).toEqual([409, "username_taken"]);
    expect(await holdersOf(second)).toEqual([]);
  });

  test("makes one account of first sign-ins that race", async () => {
    await enable();
    const wallet = newWallet();
    const outputs = await times(6, () => outputOf(visitor(portico), wallet));
    const answers = await times(6, (index) => send(visitor(portico), outputs[index]));
    expect(new Set(answers.map((answer) => dataOf(answer).user.id)).size).toBe(1);
  });

  test.each(["invite_only", "admin_only", "closed"])(
    "is refused under %s, where a linked wallet works",
    async (signupMode) => {
      await enable();
      const [known, stranger] = [await personWithWallet(), newWallet()];
      await set({ signupMode });
      expect(refusalOf(await logIn(visitor(portico), stranger))).toEqual([403, "registration_disabled"]);
      expect(await holdersOf(stranger)).toEqual([]);
      expect(dataOf(await logIn(visitor(portico), known.wallet)).user.id).toBe(known.id);
    },
  );
});

describe("linking", () => {
  test("lists the wallet, and tells the person", async () => {
    await enable();
    const [{ agent, email }, wallet] = [await person(portico), newWallet()];
    expect(dataOf(await link(agent, wallet))).toEqual({ solanaAddress: wallet.address });
    expect(dataOf(await agent.auth("GET me/connections")).linkedAccounts).toMatchObject([
      { provider: "solana", subject: wallet.address },
    ]);
    await inbox.take(email, /was linked/);
  });

  test("needs a recent sign-in", async () => {
    await enable();
    const [user, wallet] = [await person(portico), newWallet()];
    expect(refusalOf(await link(visitor(portico), wallet))).toEqual([401, "authentication_required"]);
    await ageSessions(portico, user);
    expect(refusalOf(await link(user.agent, wallet))).toEqual([403, "step_up_required"]);
    expect(await holdersOf(wallet)).toEqual([]);
    dataOf(await user.agent.signIn(user));
    dataOf(await link(user.agent, wallet));
  });

  test("allows one wallet a user, and one user a wallet", async () => {
    await enable();
    const [{ id, agent, wallet }, other] = [await personWithWallet(), await person(portico)];
    dataOf(await link(agent, wallet));
    expect(refusalOf(await link(agent, newWallet()))).toEqual([409, "provider_linked"]);
    expect(refusalOf(await link(other.agent, wallet))).toEqual([409, "identity_taken"]);
    expect(await holdersOf(wallet)).toEqual([{ userId: id }]);
  });

  test("keeps to that in a race", async () => {
    await enable();
    const [people, wallet] = [await times(3, () => person(portico)), newWallet()];
    expect(successes(await times(3, (index) => link(people[index].agent, wallet)))).toBe(1);
    const { agent } = await person(portico);
    expect(successes(await times(3, () => link(agent, newWallet())))).toBe(1);
  });

  test("unlinking ends the wallet's other sessions, and frees it", async () => {
    await enable();
    const [{ agent, wallet }, elsewhere] = [await personWithWallet(), visitor(portico)];
    dataOf(await logIn(elsewhere, wallet));
    dataOf(await unlink(agent));
    expect([await agent.isSignedIn(), await elsewhere.isSignedIn()]).toEqual([true, false]);
    dataOf(await link((await person(portico)).agent, wallet));
  });

  test("the last way in cannot be unlinked", async () => {
    await enable();
    const [agent, wallet] = [visitor(portico), newWallet()];
    dataOf(await logIn(agent, wallet));
    expect(refusalOf(await unlink(agent))).toEqual([409, "last_sign_in_method"]);
    expect(await holdersOf(wallet)).toHaveLength(1);
    dataOf(await agent.auth("change-password", { newPassword: PASSWORD }));
    dataOf(await unlink(agent));
    expect(await holdersOf(wallet)).toEqual([]);
  });
});

describe("what follows the signature", () => {
  test("a second factor is asked for", async () => {
    await enable();
    const [user, agent] = [await personWithWallet(), visitor(portico)];
    const { secret } = await addTotp(user.agent);
    const { mfaRequired, mfaToken } = dataOf(await logIn(agent, user.wallet));
    expect([mfaRequired, await agent.isSignedIn()]).toEqual([true, false]);
    dataOf(await agent.auth("mfa", { mfaToken, code: await freshCode(portico, { ...user, secret }) }));
    expect(await idTokenOf(agent, await newClient(portico))).toMatchObject({
      auth_method: "solana",
      amr: expect.arrayContaining(["swk", "otp", "mfa"]),
      acr: "aal2",
      assurance_source: "local_2fa",
    });
  });

  test("a ban holds", async () => {
    await enable();
    const [{ id, wallet }, agent] = [await personWithWallet(), visitor(portico)];
    dataOf(await portico.admin("POST", `/users/${id}/ban`, { until: "infinite", reason: "Spam" }));
    expect(refusalOf(await logIn(agent, wallet))).toEqual([403, "account_banned"]);
    expect(await agent.isSignedIn()).toBe(false);
  });

  test("the hosted button leads on to the app, whose token tells of the wallet", async () => {
    await enable();
    const [{ id, wallet }, agent] = [await personWithWallet(), visitor(portico)];
    const client = await newClient(portico, { allowedProviders: ["solana"] });
    const page = await agent.open(authorization(client).path);
    expect(walletForm(page)).not.toBeNull();
    expect((await pressButton(agent, page, wallet)).params).toHaveProperty("code");
    expect(await idTokenOf(agent, client)).toMatchObject({
      sub: id,
      auth_method: "solana",
      current_provider: "solana",
      linked_providers: ["solana"],
      amr: ["swk"],
      acr: "aal1",
      assurance_source: "local_solana",
    });
  });

  test("a client that does not list it has no button, and takes no such session", async () => {
    await enable();
    const [{ wallet }, agent] = [await personWithWallet(), visitor(portico)];
    const client = await newClient(portico, { allowedProviders: [] });
    const page = await agent.open(authorization(client).path);
    expect(walletForm(page)).toBeNull();
    expect((await pressButton(agent, page, wallet)).text).toContain("wallet is not available");
    expect(await agent.isSignedIn()).toBe(false);

    dataOf(await logIn(agent, wallet));
    expect((await agent.open(authorization(client).path)).text).toContain("does not take the way");
    const silent = await agent.open(authorization(client, { prompt: "none" }).path);
    expect(silent.params.error).toBe("login_required");
  });

  test("a client whose sign-up is closed makes no account", async () => {
    await enable();
    const [wallet, agent] = [newWallet(), visitor(portico)];
    const page = await agent.open(authorization(await newClient(portico, { signupMode: "closed" })).path);
    expect((await pressButton(agent, page, wallet)).url.pathname).toBe("/login");
    expect(await lastFailure(agent)).toMatchObject({ method: "solana", reason: "unknown_user" });
    expect(await holdersOf(wallet)).toEqual([]);
  });
});
