import { describe, expect, test } from "vitest";
import { dataOf, signInByMessage, visitor } from "../support/accounts.js";
import { expectStatus, fieldsOf, newSlug, staff } from "../support/admins.js";
import * as flow from "../support/flows.js";
import { postAnswer, requestIn } from "../support/saml-provider.js";
import { me, newPerson, serveForSaml } from "../support/saml-sign-in.js";

const { portico, inbox, wiki, addProvider, create } = await serveForSaml();

describe("routing by domain", () => {
  async function typing(fields, start = "/login") {
    const agent = visitor(portico);
    return { agent, page: await agent.submit(await agent.open(start), fields) };
  }

  test("an address goes to its domain's provider and back to the app, unless its password here is right", async () => {
    const [provider, person] = [await addProvider({ loginDomains: ["@Corp.Example"] }), newPerson()];
    const { agent, page } = await typing(
      { email: ` ${person.email.toUpperCase()}`, password: "" },
      flow.authorization(wiki).path,
    );
    const request = requestIn(page);
    expect(
      (await postAnswer(agent, request, provider.idp.answer(request, person))).params.code,
    ).toBeDefined();

    const { email, password } = await flow.newUser(portico, { email: newPerson().email });
    expect(await (await typing({ email, password })).agent.isSignedIn()).toBe(true);
    expect((await typing({ email, password: "wrong" })).page.location).toContain(provider.idp.ssoUrl);
    for (const other of ["a@sub.corp.example", "a@notcorp.example", "corp.example"])
      expect((await typing({ email: other, password: "wrong" })).page.left, other).toBe(false);
  });

  test("a domain has one provider, and an app that does not offer it sends nobody there", async () => {
    await addProvider({ loginDomains: ["corp.example"] });
    expect(fieldsOf(await create({ loginDomains: ["corp.example"] }))).toEqual(["loginDomains.0"]);
    const { path } = flow.authorization(await flow.newClient(portico, { allowedProviders: [] }));
    expect((await typing({ email: "a@corp.example", password: "wrong" }, path)).page.left).toBe(false);
  });

  test("requiredForDomains closes every other way in, also to a session that is open", async () => {
    const local = await flow.newUser(portico, { email: newPerson().email, username: newSlug() });
    const [earlier, person] = [await flow.signedInAgent(portico, local), newPerson({ email: local.email })];
    const other = await addProvider({ trustedDomains: ["corp.example"] });
    expect((await other.signIn(person)).user.id).toBe(local.id);
    const provider = await addProvider({
      loginDomains: ["corp.example"],
      trustedDomains: ["corp.example"],
      requiredForDomains: true,
    });

    for (const email of [local.email, "nobody@corp.example"])
      expect((await visitor(portico).signIn({ ...local, email })).error).toMatchObject({
        code: "sso_required",
      });
    expect((await typing({ email: local.email, password: local.password })).page.location).toContain(
      provider.idp.ssoUrl,
    );
    const agent = visitor(portico);
    await agent.signIn({ ...local, email: local.username });
    await signInByMessage(agent, inbox, local.email);
    expect(await agent.isSignedIn()).toBe(false);
    expect((await other.signIn(person)).user).toBeUndefined();
    expect((await earlier.open(flow.authorization(wiki, { prompt: "none" }).path)).params.error).toBe(
      "login_required",
    );
    expect((await provider.signIn(person)).user.id).toBe(local.id);

    dataOf(await provider.update({ isActive: false }));
    expect(dataOf(await visitor(portico).signIn(local)).authenticated).toBe(true);
  });

  const requiring = (domain) => ({ loginDomains: [domain], requiredForDomains: true });

  test("an account without a password is proved by a code, linked, and cannot leave by itself", async () => {
    const local = await flow.newUser(portico, { email: `${newSlug()}@linked.example`, password: undefined });
    const provider = await addProvider(requiring("linked.example"));
    const { agent, page } = await provider.signIn(newPerson({ email: local.email }));
    const attempt = page.url.searchParams.get("attempt");
    const sent = await agent.submit(await agent.open(`/passwordless?attempt=${attempt}`), {
      email: local.email,
    });
    await agent.submit(sent, { code: (await inbox.take(local.email, /^Sign in/)).code });
    expect((await me(agent)).id).toBe(local.id);

    const attempts = [
      await agent.auth("email/change-request", { newEmail: "own@elsewhere.example" }),
      await agent.auth(`DELETE linked-accounts/${provider.slug}`),
    ];
    expect(attempts.map(({ error }) => error?.code)).toEqual(["managed_by_company", "managed_by_company"]);
  });

  test("a provider that lacks its metadata stays required", async () => {
    const local = await flow.newUser(portico, { email: "ana@waiting.example" });
    await addProvider(requiring("waiting.example"), () => ({}));
    expect((await visitor(portico).signIn(local)).error.code).toBe("sso_required");
  });

  test("an admin cannot require of themselves a provider that they have never used", async () => {
    const agent = await flow.signedInAgent(
      portico,
      await flow.newUser(portico, { email: "olga@herself.example", role: "owner" }),
    );
    const { slug } = await addProvider();
    const answer = await agent.json("PUT", `/api/admin/providers/${slug}`, requiring("herself.example"));
    expect([answer.error.status, fieldsOf(answer)]).toEqual([409, ["requiredForDomains"]]);
  });

  test("only an owner can route a domain that an owner's address is in", async () => {
    await flow.newUser(portico, { email: "olive@owners.example", role: "owner" });
    const [{ admin }, { slug }] = [await staff(portico, "admin"), await addProvider()];
    const loginDomains = ["owners.example"];
    await expectStatus(admin, 403, [
      ["POST", "/providers", { type: "saml", slug: newSlug(), loginDomains }],
      ["PUT", `/providers/${slug}`, { loginDomains }],
    ]);
    await expectStatus(admin, 200, [["PUT", `/providers/${slug}`, { loginDomains: ["others.example"] }]]);
  });

  test("one company's provider cannot speak for an address of another's", async () => {
    await addProvider({ loginDomains: ["theirs.example"] });
    const [provider, person] = [await addProvider(), newPerson({ email: "chief@theirs.example" })];
    expect(await provider.refusalOf(person)).toBe("domain_not_allowed");
    dataOf(await provider.update({ allowedDomains: ["theirs.example"] }));
    expect((await provider.signIn(person)).user.email).toBe(person.email);
  });
});
