import { describe, expect, test } from "vitest";
import { addTotp, dataOf, freshCode, visitor } from "../support/accounts.js";
import { newGroup, newSlug } from "../support/admins.js";
import * as flow from "../support/flows.js";
import { postAnswer } from "../support/saml-provider.js";
import { newPerson, replacing, serveForSaml } from "../support/saml-sign-in.js";

const { portico, addProvider } = await serveForSaml();

describe("accounts", () => {
  test("attributes are known by Entra's names, or by those that are set", async () => {
    const provider = await addProvider();
    const claims = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims";
    const { nameId, email } = newPerson();
    const fromEntra = {
      nameId,
      [`${claims}/emailaddress`]: email,
      [`${claims}/givenname`]: "Bo",
      [`${claims}/surname`]: "Li",
    };
    expect((await provider.signIn(fromEntra)).user).toMatchObject({ email, name: "Bo Li" });
    const byAddress = { nameId: newPerson().email };
    expect((await provider.signIn(byAddress)).user.email).toBe(byAddress.nameId);

    const custom = await addProvider({
      subjectClaim: "staff.number",
      emailClaim: "work",
      nameClaim: "called",
    });
    const attributes = { "staff.number": "7", work: newPerson().email, called: "Cy" };
    const visit = async () =>
      (await custom.signIn(newPerson(attributes), { before: replacing(":persistent", ":transient") })).user;
    const first = await visit();
    expect(first).toMatchObject({ email: attributes.work, name: "Cy" });
    expect((await visit()).id).toBe(first.id);
  });

  test("groups follow the provider's, among a thousand, and a list that is cut short is refused", async () => {
    const [group, person] = [await newGroup(portico), newPerson()];
    const provider = await addProvider({
      requiredGroups: ["staff"],
      groupMappings: [{ from: "ops", to: group.slug }],
    });
    const groupsWith = async (groups) =>
      dataOf(await (await provider.signIn({ ...person, groups })).agent.auth("GET me/groups")).map(
        ({ slug }) => slug,
      );
    expect(await groupsWith([...Array.from({ length: 1000 }, newSlug), "staff", "ops"])).toEqual([
      group.slug,
    ]);
    expect(await groupsWith("staff")).toEqual([]);
    expect(await provider.refusalOf({ ...person, groups: "ops" })).toBe("group_not_allowed");
    expect(
      await provider.refusalOf({ ...person, "http://schemas.microsoft.com/claims/groups.link": "x" }),
    ).toBe("groups_incomplete");
  });

  test("none is made without the switch, and nobody signs in once the provider is switched off", async () => {
    const [provider, agent] = [await addProvider({ jitProvisioning: false }), visitor(portico)];
    expect(await provider.refusalOf(newPerson())).toBe("no_account");
    const request = await provider.begin(agent);
    dataOf(await provider.update({ jitProvisioning: true, isActive: false }));
    await postAnswer(agent, request, provider.idp.answer(request, newPerson()));
    expect(await agent.isSignedIn()).toBe(false);
  });

  test("a matching address links once the account is proved, or in a trusted domain unless it is an admin's", async () => {
    const provider = await addProvider({ trustedDomains: ["corp.example"] });
    const member = await flow.newUser(portico, { email: newPerson().email });
    expect((await provider.signIn(newPerson({ email: member.email }))).user.id).toBe(member.id);

    for (const fields of [{}, { email: newPerson().email, role: "admin" }]) {
      const local = await flow.newUser(portico, fields);
      const person = newPerson({ email: local.email });
      const { agent, page, user } = await provider.signIn(person);
      expect([user, page.text]).toEqual([undefined, expect.stringContaining("Link your accounts")]);
      await agent.submit(page, { email: local.email, password: local.password });
      expect((await provider.signIn(person)).user.id).toBe(local.id);
    }
  });

  test("a second factor and access rules still apply", async () => {
    const [provider, person] = [await addProvider(), newPerson()];
    const first = await provider.signIn(person);
    const { secret } = await addTotp(first.agent);
    const { agent, page, user } = await provider.signIn(person);
    expect([page.url.pathname, user]).toEqual(["/mfa", undefined]);
    await agent.submit(page, { code: await freshCode(portico, { id: first.user.id, secret }) });
    expect(await agent.isSignedIn()).toBe(true);

    dataOf(
      await portico.admin("POST", "/access-rules", {
        name: "Cafe",
        effect: "deny",
        networks: ["198.51.100.7"],
      }),
    );
    const denied = await provider.signIn(newPerson(), {
      agent: visitor(portico, { "x-forwarded-for": "198.51.100.7" }),
    });
    expect([denied.page.url.pathname, denied.user]).toEqual(["/login/denied", undefined]);
  });
});
