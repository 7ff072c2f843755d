import { describe, expect, test } from "vitest";
import { SIGN_IN_METHODS } from "@/lib/sign-in/proof";
import * as accounts from "../support/accounts.js";
import { dataOf, person, visitor } from "../support/accounts.js";
import { Authenticator } from "../support/authenticator.js";
import { authorization, newClient, times } from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";
import { newWallet } from "../support/wallet.js";

const { portico, inbox, set } = await serveWithInbox({ solanaEnabled: true });
const client = await newClient(portico);
const password = "another quiet kettle 19";

async function message(call, identifier, about) {
  dataOf(
    await visitor(portico).auth(call, { [identifier.includes("@") ? "email" : "phoneNumber"]: identifier }),
  );
  return inbox.take(identifier, about);
}
const byMessage = (field) => {
  const sent = (user) => message("passwordless/start", user[field], /^Sign in/);
  return {
    "link through the API": async (agent, user) => {
      const { token } = await sent(user);
      return () => agent.auth("passwordless/confirm", { token });
    },
    "code through the API": async (agent, user) => {
      const { code } = await sent(user);
      return () => agent.auth("passwordless/confirm", { identifier: user[field], code });
    },
    "link's page": async (agent, user) => submitting(agent, (await sent(user)).link),
    reset: async (agent, user) => {
      const call = field === "email" ? "email/password-reset-request" : "phone/password/reset/request";
      return submitting(agent, (await message(call, user[field], /^Reset/)).link, { password });
    },
  };
};
async function submitting(agent, address, fields) {
  const page = await agent.open(address);
  return () => agent.submit(page, fields);
}

const signedBy = async (wallet, agent) => wallet.signIn(dataOf(await agent.auth("solana/challenge")));

/** Each gets as far as it can without signing in, and gives the last move. */
const WAYS = {
  password: {
    API: (agent, user) => () => agent.signIn(user),
    page: (agent, user) => submitting(agent, "/login", { email: user.email, password: user.password }),
  },
  passkey: {
    API: async (agent, { key }) => {
      const assertion = await accounts.assertionOf(agent, key);
      return () => agent.auth("passkeys/login/finish", assertion);
    },
    page: async (agent, { key }) => {
      const credential = JSON.stringify(await accounts.assertionOf(agent, key));
      return () => agent.post("/login/passkey", { credential });
    },
  },
  email: byMessage("email"),
  sms: byMessage("phone"),
  recovery_link: {
    page: async (agent, { email }) =>
      submitting(agent, /http\S+/.exec((await portico.run(["recover", email])).stdout)[0], { password }),
  },
  solana: {
    API: async (agent, { wallet }) => {
      const output = await signedBy(wallet, agent);
      return () => agent.auth("solana/login", { output });
    },
  },
};

test("every sign-in method is tested here", () => {
  expect(Object.keys(WAYS)).toEqual(Object.keys(SIGN_IN_METHODS));
});

const ways = Object.entries(WAYS).flatMap(([method, named]) =>
  Object.entries(named).map(([name, begin]) => ({ method, name, begin })),
);

describe.each(ways)("$method ($name)", ({ method, begin }) => {
  async function prepare(addFactor) {
    const user = await person(portico, { phone: accounts.newPhone(), phoneVerified: true });
    if (addFactor) await addFactor(user.agent);
    if (method === "passkey") user.key = (await accounts.addPasskey(user.agent)).key;
    if (method === "solana") {
      user.wallet = newWallet();
      dataOf(await user.agent.auth("solana/link", { output: await signedBy(user.wallet, user.agent) }));
    }
    const agent = visitor(portico);
    return { user, agent, finish: await begin(agent, user) };
  }
  async function isIn(agent) {
    const { params } = await agent.open(authorization(client, { prompt: "none" }).path);
    return (await agent.isSignedIn()) || params.code !== undefined;
  }

  test("opens a session, and names itself in the ID token", async () => {
    const { agent, finish } = await prepare();
    await finish();
    expect(await accounts.idTokenOf(agent, client)).toMatchObject({
      auth_method: method,
      assurance_source: `local_${method}`,
    });
  });

  test("opens none for a user who is shut out", async () => {
    const { user, agent, finish } = await prepare();
    // Not through the API, which would also void the links: the standing alone must be enough.
    await portico.sql(`UPDATE users SET "isActive" = false WHERE id = $1`, [user.id]);
    await finish();
    expect(await portico.sql(`SELECT FROM sessions WHERE "userId" = $1`, [user.id])).toHaveLength(1);
    expect(await isIn(agent)).toBe(false);
  });

  test(
    method === "passkey" ? "counts as both factors" : "opens none around a second factor or a mandate",
    async () => {
      const [enrolled, mandated] = [await prepare(accounts.addTotp), await prepare()];
      const pageOf = (result) =>
        new URL(result.url ?? result.data.continueUrl ?? `${portico.issuer}/account`).pathname;
      const first = pageOf(await enrolled.finish());
      await set({ requireMfa: true });
      const second = pageOf(await mandated.finish());
      const expected =
        method === "passkey" ? ["/account", "/account", true, true] : ["/mfa", "/mfa/enroll", false, false];
      expect([first, second, await isIn(enrolled.agent), await isIn(mandated.agent)]).toEqual(expected);
    },
  );
});

describe("a passkey", () => {
  const signIn = (assertion) => visitor(portico).auth("passkeys/login/finish", assertion);
  const assertion = (key, quirks) => accounts.assertionOf(visitor(portico), key, quirks);
  async function holder() {
    const user = await person(portico);
    return { ...user, ...(await accounts.addPasskey(user.agent)) };
  }

  test("is asked to be discoverable and to verify its user, and tells apps of both factors", async () => {
    const { agent, key, recoveryCodes, email } = await holder();
    expect((await agent.auth("passkeys/register/begin")).data.publicKey).toMatchObject({
      rp: { id: "localhost" },
      authenticatorSelection: { residentKey: "required", userVerification: "required" },
      excludeCredentials: [{ id: key.id.toString("base64url") }],
    });
    expect([recoveryCodes.length, (await inbox.take(email)).subject]).toEqual([
      10,
      "A passkey was added for Portico",
    ]);
    await agent.auth("passkeys/login/finish", await assertion(key));
    expect(await accounts.idTokenOf(agent, client)).toMatchObject({
      acr: "aal2",
      amr: ["user", "hwk", "mfa"],
      mfa_satisfied: true,
    });
  });

  test.each([[{ verified: false }], [{ origin: "https://other.example" }]])(
    "is refused with %j",
    async (quirks) => {
      const { agent, key } = await holder();
      expect((await signIn(await assertion(key, quirks))).error.code).toBe("invalid_passkey");
      const { publicKey } = dataOf(await agent.auth("passkeys/register/begin"));
      const credential = new Authenticator(portico.issuer).create(publicKey, quirks);
      expect((await agent.auth("passkeys/register/finish", credential)).error.code).toBe("invalid_passkey");
    },
  );

  test("is refused with a challenge that is used, made up or for another purpose, or with another's key", async () => {
    const { agent, key } = await holder();
    const { publicKey: options } = dataOf(await agent.auth("passkeys/login/begin"));
    const once = key.get(options);
    expect(accounts.successes(await times(5, () => signIn(once)))).toBe(1);
    const forger = Object.assign(new Authenticator(portico.issuer), { id: key.id, counter: 100 });
    const refused = [
      key.get(options),
      key.get({ challenge: "bWFkZSB1cA" }),
      key.get(dataOf(await agent.auth("passkeys/register/begin")).publicKey),
      await assertion(forger),
      await assertion(Object.assign(key, { counter: 0 })),
    ];
    for (const answer of refused) expect((await signIn(answer)).error.code).toBe("invalid_passkey");
  });

  test("cannot be registered for another's challenge, twice, or with an attestation", async () => {
    const [first, second] = [await holder(), await person(portico)];
    const options = async ({ agent }) => dataOf(await agent.auth("passkeys/register/begin")).publicKey;
    const register = async (credential) =>
      (await second.agent.auth("passkeys/register/finish", credential)).error.code;
    expect(await register(new Authenticator(portico.issuer).create(await options(first)))).toBe(
      "invalid_passkey",
    );
    expect(
      await register(
        new Authenticator(portico.issuer).create(await options(second), { format: "android-key" }),
      ),
    ).toBe("invalid_passkey");
    expect(await register(first.key.create(await options(second)))).toBe("passkey_exists");
  });

  test("is renamed and removed by its owner alone, and the last way in stays", async () => {
    await set({ passwordlessEnabled: false });
    const [{ agent, passkey }, other] = [await holder(), await person(portico)];
    const path = `passkeys/${passkey.id}`;
    expect([
      (await other.agent.auth(`PATCH ${path}`, { name: "Mine" })).status,
      (await other.agent.auth(`DELETE ${path}`)).status,
    ]).toEqual([404, 404]);
    expect((await agent.auth(`PATCH ${path}`, { name: " Laptop " })).data.name).toBe("Laptop");

    dataOf(await agent.auth("DELETE me/password"));
    const second = await accounts.addPasskey(agent);
    const removals = await Promise.all(
      [passkey, second.passkey].map(({ id }) => agent.auth(`DELETE passkeys/${id}`)),
    );
    expect(removals.map(({ error }) => error?.code).sort()).toEqual(["last_sign_in_method", undefined]);
    expect((await agent.auth("GET passkeys")).data).toHaveLength(1);
  });

  test("is a second factor for the other ways in", async () => {
    const [user, other, agent] = [await holder(), await holder(), visitor(portico)];
    expect((await accounts.signInByMessage(agent, inbox, user.email)).data.methods).toEqual(["passkey"]);
    const { mfaToken } = dataOf(await agent.signIn(user));
    expect((await agent.auth("mfa", { mfaToken, passkey: await assertion(other.key) })).error.code).toBe(
      "invalid_passkey",
    );
    dataOf(await agent.auth("mfa", { mfaToken, passkey: await assertion(user.key) }));
    expect((await accounts.idTokenOf(agent, client)).amr).toEqual(["pwd", "hwk", "user", "mfa"]);
  });
});
