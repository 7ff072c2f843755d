import { describe, expect, test } from "vitest";
import { digest } from "@/lib/platform/crypto";
import { dataOf, idTokenOf, visitor } from "../support/accounts.js";
import * as flow from "../support/flows.js";
import { subscribe } from "../support/receiver.js";
import { ASSERTION, inMinutes, postAnswer, SAML, SIGNATURE } from "../support/saml-provider.js";
import { newPerson, OTHER_KEY, replacing, serveForSaml } from "../support/saml-sign-in.js";

const { portico, wiki, addProvider, audited, lastFailure } = await serveForSaml();

describe("an answer", () => {
  test("signs a newcomer in to an app, and is in the audit log and webhooks", async () => {
    const [provider, hook, person] = [
      await addProvider(),
      await subscribe(portico),
      newPerson({ displayName: "Ana" }),
    ];
    const { agent, page, user } = await provider.signIn(person, { start: flow.authorization(wiki).path });
    expect(page.params.code).toBeDefined();
    expect(await idTokenOf(agent, wiki)).toMatchObject({
      email: person.email,
      email_verified: true,
      name: "Ana",
      auth_method: provider.slug,
    });
    expect((await hook.news()).map(({ eventType }) => eventType)).toEqual([
      "account.linked",
      "session.created",
      "user.created",
    ]);
    expect((await audited("sign_in.succeeded")).metadata.method).toBe(provider.slug);
    expect((await audited("account.linked")).targetId).toBe(user.id);
  });

  test.each([
    ["a signature on the response alone", { signs: ["Response"] }],
    ["both signatures", { signs: ["Assertion", "Response"] }],
    ["a clock that is half a minute ahead", { notBefore: inMinutes(0.5) }],
    ["a declaration and CRLF", { after: (xml) => `<?xml version="1.0"?>\n${xml}`.replaceAll("\n", "\r\n") }],
    ["OneTimeUse", { before: replacing("</saml:Conditions>", "<saml:OneTimeUse/>$&") }],
  ])("is taken with %s", async (_, changes) => {
    const person = newPerson();
    expect((await (await addProvider()).signIn(person, changes)).user?.email).toBe(person.email);
  });

  const altered = replacing("@corp.example", "@else.example");
  /** `place` gets the signed assertion, and a copy with another address that keeps the signature and the ID. */
  const wrapped = (place) => ({ after: replacing(ASSERTION, (signed) => place(signed, altered(signed))) });
  const bare = (assertion) => assertion.replace(SIGNATURE, "").replace(' ID="', ' ID="_other');
  const declined = `<samlp:StatusCode Value="${SAML}:status:Responder"><samlp:StatusCode Value="${SAML}:status:AuthnFailed"/></samlp:StatusCode>`;
  const withDoctype = (subset) => ({ after: (xml) => `<!DOCTYPE r ${subset}>${xml}` });

  test.each([
    ["unsigned", "signature_invalid", { signs: [] }],
    ["signed by a key that only the answer names", "signature_invalid", { key: OTHER_KEY }],
    ["altered", "signature_invalid", { after: altered }],
    ["altered under the response's signature", "signature_invalid", { signs: ["Response"], after: altered }],
    [
      "wrapped: a forgery comes first",
      "signature_invalid",
      wrapped((signed, forged) => bare(forged) + signed),
    ],
    [
      "wrapped: a forgery comes last",
      "signature_invalid",
      wrapped((signed, forged) => signed + bare(forged)),
    ],
    [
      "wrapped: the original is in an extension",
      "signature_invalid",
      wrapped((signed, forged) => `<samlp:Extensions>${signed}</samlp:Extensions>${forged}`),
    ],
    [
      "wrapped: the original is in the forgery",
      "signature_invalid",
      wrapped((signed, forged) =>
        bare(forged).replace("</saml:Conditions>", `$&<saml:Advice>${signed}</saml:Advice>`),
      ),
    ],
    [
      "wrapped: the original is in its own signature",
      "signature_invalid",
      wrapped((signed, forged) =>
        forged
          .replace(' ID="', ' ID="_other')
          .replace("</Signature>", `<Object>${signed.replace(SIGNATURE, "")}</Object>$&`),
      ),
    ],
    [
      "wrapped: a signed response is in a forged one",
      "signature_invalid",
      {
        signs: ["Response"],
        after: (xml) =>
          bare(altered(xml)).replace("<samlp:Status>", `<samlp:Extensions>${xml}</samlp:Extensions>$&`),
      },
    ],
    ["expired", "assertion_expired", { notBefore: inMinutes(-9), notOnOrAfter: inMinutes(-2) }],
    ["past its confirmation's time", "assertion_expired", { confirmedUntil: inMinutes(-2) }],
    ["not valid yet", "assertion_expired", { notBefore: inMinutes(60), notOnOrAfter: inMinutes(65) }],
    ["for another audience", "audience_mismatch", { audience: "https://other.example" }],
    ["for any audience", "audience_mismatch", { before: replacing(/<saml:AudienceRestriction>.*/, "") }],
    ["for another recipient", "recipient_mismatch", { recipient: "https://other.example/acs" }],
    ["for another destination", "recipient_mismatch", { destination: "https://other.example/acs" }],
    ["not for its bearer", "recipient_mismatch", { before: replacing("cm:bearer", "cm:holder-of-key") }],
    ["from another issuer", "issuer_mismatch", { issuer: "urn:test:other" }],
    ["to another request", "request_mismatch", { inResponseTo: "_other" }],
    ["to no request", "request_mismatch", { inResponseTo: null }],
    ["about no sign-in", "token_invalid", { before: replacing(/<saml:AuthnStatement.*/, "") }],
    [
      "under an unknown condition",
      "token_invalid",
      { before: replacing("</saml:Conditions>", "<saml:Condition/>$&") },
    ],
    ["without an assertion", "token_invalid", { signs: ["Response"], before: replacing(ASSERTION, "") }],
    ["encrypted", "token_invalid", { after: replacing(ASSERTION, "<saml:EncryptedAssertion/>") }],
    ["about a transient NameID", "subject_missing", { before: replacing(":persistent", ":transient") }],
    ["a refusal", "access_denied", { after: replacing(/<samlp:StatusCode.*?>/, declined) }],
    ["no XML", "xml_refused", { after: () => "{}" }],
    ["no response", "xml_refused", { after: () => "<html/>" }],
    ["after a DOCTYPE", "xml_refused", withDoctype("")],
    ["after a DOCTYPE with entities", "xml_refused", withDoctype('[<!ENTITY a "aa"><!ENTITY b "&a;&a;">]')],
    [
      "made of too many tags",
      "xml_refused",
      { after: replacing("</samlp:Response>", `${"<a/>".repeat(10_000)}$&`) },
    ],
    [
      "nested too deeply",
      "xml_refused",
      { after: replacing("</samlp:Response>", `${"<a>".repeat(50)}${"</a>".repeat(50)}$&`) },
    ],
  ])("is refused if it is %s: %s", async (_, reason, changes) => {
    const person = newPerson();
    expect(await (await addProvider()).refusalOf(person, changes)).toBe(reason);
    const name = person.email.split("@")[0];
    expect(dataOf(await portico.admin("GET", `/users?search=${name}`))).toEqual([]);
    expect(portico.output + JSON.stringify(await lastFailure())).not.toContain(name);
  });

  test("tells the person little, and the admin what to set", async () => {
    const provider = await addProvider();
    const { page } = await provider.signIn(newPerson(), { audience: "https://other.example" });
    expect([page.url.pathname, page.text]).toEqual([
      "/login",
      expect.stringContaining("could not be verified"),
    ]);
    expect((await lastFailure()).cause).toBe(`The Audience must be ${provider.spEntityId}`);
  });

  test("names its whole NameID, whatever comment or space is in it", async () => {
    const [provider, { nameId }] = [await addProvider(), newPerson()];
    const idOf = async (suffix, changes) =>
      (await provider.signIn(newPerson({ nameId: nameId + suffix }), changes)).user.id;
    const ids = [
      await idOf(""),
      await idOf(".x", { after: replacing(`${nameId}.x`, `${nameId}<!---->.x`) }),
      await idOf("\u00a0"),
    ];
    expect(new Set(ids).size).toBe(3);
    expect(await idOf("\n  ")).toBe(ids[0]);
  });

  test("counts once, in its own sign-in or a later one", async () => {
    const [provider, agent, thief] = [await addProvider(), visitor(portico), visitor(portico)];
    const request = await provider.begin(agent);
    const xml = provider.idp.answer(request, newPerson());
    await postAnswer(agent, request, xml);
    expect(await agent.isSignedIn()).toBe(true);
    await postAnswer(agent, request, xml);
    expect((await lastFailure()).reason).toBe("state_expired");
    await postAnswer(thief, await provider.begin(thief), xml);
    expect([await thief.isSignedIn(), (await lastFailure()).reason]).toEqual([false, "assertion_replayed"]);
  });

  test("counts once when it is posted twice at the same time", async () => {
    const [provider, agent, person] = [await addProvider(), visitor(portico), newPerson()];
    const outcomes = [];
    // Only one of the two callbacks can be followed, so each round shows one of them.
    for (let round = 0; round < 2; round++) {
      const request = await provider.begin(agent, flow.authorization(wiki, { prompt: "login" }).path);
      const SAMLResponse = Buffer.from(provider.idp.answer(request, person)).toString("base64");
      const body = new URLSearchParams({ SAMLResponse, RelayState: request.state });
      const posts = await flow.times(2, () => agent.fetch(request.acsUrl, { method: "POST", body }));
      const callbacks = posts.map(({ headers }) => headers.get("location"));
      // The answer that names a person is the longer one.
      const [longer, shorter] = await portico.sql(
        `SELECT "tokenDigest" FROM (SELECT * FROM links WHERE purpose = 'saml_answer' ORDER BY "createdAt" DESC LIMIT 2) latest
         ORDER BY length(data::text) DESC`,
      );
      const { tokenDigest } = round === 0 ? shorter : longer;
      const page = await agent.open(
        callbacks.find((url) => digest(new URL(url).searchParams.get("code")) === tokenDigest),
      );
      outcomes.push(page.params?.code ? "signed in" : (await lastFailure()).reason);
    }
    expect(outcomes).toEqual(["assertion_replayed", "signed in"]);
  });

  test("is refused unasked, and at another provider's address", async () => {
    const [provider, other, agent] = [await addProvider(), await addProvider(), visitor(portico)];
    const request = await provider.begin(agent);
    const xml = provider.idp.answer(request, newPerson(), { inResponseTo: null });
    for (const [changes, method] of [
      [{ state: undefined }, provider.slug],
      [{ acsUrl: other.callbackUrl }, other.slug],
    ]) {
      expect((await postAnswer(agent, { ...request, ...changes }, xml)).status).toBe(400);
      expect(await lastFailure()).toMatchObject({ method, reason: "state_mismatch" });
    }
    expect(await agent.isSignedIn()).toBe(false);
  });

  test("posted in another browser signs in neither that one nor the one that began", async () => {
    const [provider, starter, other] = [await addProvider(), visitor(portico), visitor(portico)];
    const request = await provider.begin(starter);
    await postAnswer(other, request, provider.idp.answer(request, newPerson()));
    expect(await lastFailure()).toMatchObject({
      reason: "state_mismatch",
      cause: "Another browser began this sign-in.",
    });
    await starter.open(`/oauth2/callback?state=${request.state}`);
    expect((await lastFailure()).reason).toBe("code_missing");
    expect([await other.isSignedIn(), await starter.isSignedIn()]).toEqual([false, false]);
  });

  test("over 1 MiB is not read, and one request gets five at most", async () => {
    const [provider, agent] = [await addProvider(), visitor(portico)];
    const request = await provider.begin(agent);
    expect((await postAnswer(agent, request, "x".repeat(800_000))).status).toBe(413);
    for (let count = 0; count < 5; count++) await postAnswer(agent, request, "x");
    expect((await postAnswer(agent, request, "x")).status).toBe(429);
  });
});

test("an earlier sign-in at the provider does not answer a call for a new one", async () => {
  const [provider, person] = [await addProvider(), newPerson()];
  const before = replacing(/AuthnInstant="[^"]+"/, `AuthnInstant="${inMinutes(-30)}"`);
  expect((await provider.signIn(person, { before })).user).toBeDefined();
  const start = flow.authorization(wiki, { prompt: "login" }).path;
  expect(await provider.refusalOf(person, { before, start })).toBe("token_invalid");
  expect((await provider.signIn(person, { start })).page.params.code).toBeDefined();
});
