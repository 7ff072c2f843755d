import { describe, expect, test } from "vitest";
import {
  addMessageFactor,
  ageSessions,
  dataOf,
  freshCode,
  idTokenOf,
  newAddress,
  person,
  personWithTotp,
  resetByMail,
  visitor,
} from "../support/accounts.js";
import { newGroup } from "../support/admins.js";
import { hiddenFields } from "../support/agent.js";
import { authorization, newClient, newUser, PASSWORD } from "../support/flows.js";
import { subscribe } from "../support/receiver.js";
import { serveWithInbox } from "../support/served.js";
import { newProvider, pressProvider, upstreamPerson } from "../support/upstream.js";

const { portico, inbox, set } = await serveWithInbox();
const me = async (agent) => (await agent.auth("GET me")).data;
const connections = async ({ id }) => dataOf(await portico.admin("GET", `/users/${id}/connections`));
const linksOf = async (user) => (await connections(user)).linkedAccounts.map(({ provider }) => provider);
const logIn = (agent, page, { email, password }) =>
  agent.post("/login/submit", {
    ...hiddenFields(page.document.querySelector("form#login")),
    email,
    password,
  });
const askToLink = ({ agent, id }, { slug }) =>
  agent.post("/account/submit/link-provider", { user: id, provider: slug });

async function link(user, provider, account = upstreamPerson()) {
  return user.agent.open(provider.upstream.callbackFor(await askToLink(user, provider), account));
}

async function comeAs(provider, account, start) {
  const agent = visitor(portico);
  return { agent, page: await provider.signIn(agent, account, start), user: await me(agent) };
}

describe("a matching address", () => {
  test("joins nothing until the person has proved the account, second factor included", async () => {
    const [provider, user] = [await newProvider(portico), await personWithTotp(portico)];
    const client = await newClient(portico, { passwordAuthEnabled: false });
    const account = upstreamPerson({ email: user.email.toUpperCase() });
    const { agent, page } = await comeAs(provider, account, authorization(client).path);
    expect([page.text, await agent.isSignedIn()]).toEqual([
      expect.stringContaining("Link your accounts"),
      false,
    ]);

    const second = await logIn(agent, page, user);
    expect([second.url.pathname, await linksOf(user)]).toEqual(["/mfa", []]);
    expect((await agent.submit(second, { code: await freshCode(portico, user) })).params.code).toBeTruthy();
    expect(await linksOf(user)).toEqual([provider.slug]);
    expect((await inbox.take(user.email, /was linked/)).text).toContain("Acme ID");
  });

  test("is not linked by a session that was open before, nor to someone else who signs in", async () => {
    const [provider, user, other] = [
      await newProvider(portico),
      await person(portico),
      await newUser(portico),
    ];
    const page = await provider.signIn(
      user.agent,
      upstreamPerson({ email: user.email }),
      `/oauth2/login?provider=${provider.slug}`,
    );
    expect(page.text).toContain("Link your accounts");
    await logIn(user.agent, page, other);
    expect([(await me(user.agent)).id, await linksOf(user), await linksOf(other)]).toEqual([
      other.id,
      [],
      [],
    ]);
  });

  test("links by itself only if verified, in a trusted domain, and to an account without a console role", async () => {
    const provider = await newProvider(portico, { trustedDomains: ["example.com"] });
    const [member, admin, elsewhere] = [
      await newUser(portico),
      await newUser(portico, { role: "admin" }),
      await newUser(portico, { email: `${newAddress()}.au` }),
    ];
    for (const claims of [
      { email: member.email, email_verified: "false" },
      { email: admin.email },
      { email: elsewhere.email },
    ])
      expect((await comeAs(provider, upstreamPerson(claims))).page.text).toContain("Link your accounts");
    expect((await comeAs(provider, upstreamPerson({ email: member.email }))).user.id).toBe(member.id);
    expect((await comeAs(provider, upstreamPerson({ email: member.email }))).page.text).toContain(
      "linked to another account",
    );
  });

  test("is not trusted where the same mailbox is the second factor", async () => {
    const [provider, user] = [
      await newProvider(portico, { trustedDomains: ["example.com"] }),
      await person(portico),
    ];
    await addMessageFactor(user.agent, inbox, user.email);
    expect((await comeAs(provider, upstreamPerson({ email: user.email }))).page.text).toContain(
      "Link your accounts",
    );
  });

  test("that a stranger took at the same provider does not keep its verified owner out", async () => {
    const [provider, email] = [await newProvider(portico, { trustedDomains: ["example.com"] }), newAddress()];
    const stranger = await comeAs(provider, upstreamPerson({ email, email_verified: false }));
    const owner = await comeAs(provider, upstreamPerson({ email }));
    expect([owner.user.emailVerified, await stranger.agent.isSignedIn()]).toEqual([true, false]);
  });

  test("that a stranger's provider never verified is lost to whoever proves it", async () => {
    const [provider, stranger] = [await newProvider(portico), upstreamPerson({ email_verified: false })];
    const { agent, user } = await comeAs(provider, stranger);
    expect(user.emailVerified).toBe(false);
    await resetByMail(visitor(portico), inbox, stranger.email, PASSWORD);
    expect([await linksOf(user), await agent.isSignedIn()]).toEqual([[], false]);
    expect((await comeAs(provider, stranger)).page.text).toContain("Link your accounts");
  });
});

describe("the portal", () => {
  test("links an account, whose address becomes an alias until it is unlinked", async () => {
    const [provider, user, account, client] = [
      await newProvider(portico),
      await person(portico),
      upstreamPerson(),
      await newClient(portico),
    ];
    const hook = await subscribe(portico, { events: ["account.linked", "account.unlinked"] });
    expect((await link(user, provider, account)).text).toContain("The account is linked");
    expect(await idTokenOf(user.agent, client)).toMatchObject({
      emails: [user.email, account.email],
      linked_providers: [provider.slug],
      current_provider: "credential",
    });
    const elsewhere = await comeAs(provider, account);
    expect(elsewhere.user.id).toBe(user.id);

    await user.agent.submit(await user.agent.open(`/account/confirm?action=provider&id=${provider.slug}`));
    expect(await idTokenOf(user.agent, client)).toMatchObject({ emails: [user.email], linked_providers: [] });
    expect(await elsewhere.agent.isSignedIn()).toBe(false);
    expect((await hook.news()).map(({ eventType }) => eventType)).toEqual([
      "account.linked",
      "account.unlinked",
    ]);
  });

  test("makes no alias of an unverified address or of another's, and one gives way to a new account", async () => {
    const [provider, other] = [await newProvider(portico), await newUser(portico)];
    for (const claims of [{ email_verified: false }, { email: other.email }]) {
      const user = await person(portico);
      await link(user, provider, upstreamPerson(claims));
      expect(await connections(user)).toMatchObject({
        linkedAccounts: [{ provider: provider.slug }],
        emailAliases: [],
      });
    }
    const [user, account] = [await person(portico), upstreamPerson()];
    await link(user, provider, account);
    await newUser(portico, { email: account.email });
    expect((await connections(user)).emailAliases).toEqual([]);
  });

  test("asks an old session to prove itself before it links or unlinks", async () => {
    const [provider, user] = [await newProvider(portico), await person(portico)];
    await ageSessions(portico, user);
    const page = await askToLink(user, provider);
    expect(page.text).toContain("Confirm it’s you");
    await user.agent.open(
      provider.upstream.callbackFor(await logIn(user.agent, page, user), upstreamPerson()),
    );
    expect(await linksOf(user)).toEqual([provider.slug]);

    await ageSessions(portico, user);
    expect((await user.agent.auth(`DELETE linked-accounts/${provider.slug}`)).error.code).toBe(
      "step_up_required",
    );
  });

  test("makes no second account out of a step-up, whatever the app hints", async () => {
    const [provider, user] = [await newProvider(portico), await person(portico)];
    const client = await newClient(portico, { allowedProviderTokens: [provider.slug] });
    await ageSessions(portico, user);
    const page = await user.agent.open(authorization(client, { provider: provider.slug }).path);
    expect(page.text).toContain("Confirm it’s you");
    expect(page.text).not.toContain("Acme ID");

    const forced = await user.agent.post("/login/provider/start", {
      attempt: page.url.searchParams.get("attempt"),
      provider: provider.slug,
    });
    expect((await user.agent.open(provider.upstream.callbackFor(forced, upstreamPerson()))).text).toContain(
      "No account here is linked",
    );
    expect((await me(user.agent)).id).toBe(user.id);
  });

  test("gives one account to one person, even in a race, and nothing after a logout", async () => {
    const [provider, account] = [await newProvider(portico), upstreamPerson()];
    const users = [await person(portico), await person(portico)];
    const pages = await Promise.all(users.map((user) => link(user, provider, account)));
    expect(pages.map(({ text }) => text.includes("linked to someone else")).sort()).toEqual([false, true]);

    const leaver = await person(portico);
    const arrival = await askToLink(leaver, provider);
    await leaver.agent.auth("logout");
    await leaver.agent.open(provider.upstream.callbackFor(arrival, upstreamPerson()));
    expect(await linksOf(leaver)).toEqual([]);
  });

  test("keeps the last way in, and can be set to give such an account no password", async () => {
    await set({ passwordlessEnabled: false, allowPasswordForSsoUsers: false });
    const provider = await newProvider(portico);
    const { agent, user } = await comeAs(provider, upstreamPerson());
    expect((await agent.auth(`DELETE linked-accounts/${provider.slug}`)).error.code).toBe(
      "last_sign_in_method",
    );
    expect((await portico.admin("POST", `/users/${user.id}/password`, { password: PASSWORD })).status).toBe(
      422,
    );
    expect(await linksOf(user)).toEqual([provider.slug]);
  });
});

test("a merge moves links, a recovery removes them, and a deleted account's is free again", async () => {
  const [provider, account, target] = [await newProvider(portico), upstreamPerson(), await newUser(portico)];
  const { user: source } = await comeAs(provider, account);
  dataOf(await portico.admin("POST", `/users/${source.id}/merge`, { targetUserId: target.id }));
  expect((await comeAs(provider, account)).user.id).toBe(target.id);
  dataOf(await portico.admin("POST", `/users/${target.id}/recover`, { email: newAddress() }));
  expect(await connections(target)).toEqual({ linkedAccounts: [], emailAliases: [], providerGrants: [] });

  const { user: second } = await comeAs(provider, account);
  dataOf(await portico.admin("DELETE", `/users/${second.id}`));
  expect([source.id, target.id, second.id, undefined]).not.toContain(
    (await comeAs(provider, account)).user?.id,
  );
});

describe("an invitation that requires a provider", () => {
  async function invite(provider, email = newAddress(), fields = {}) {
    dataOf(
      await portico.admin("POST", "/invitations", {
        email,
        requiredProviderKeys: [provider.slug],
        ...fields,
      }),
    );
    const { token } = await inbox.take(email, /invited/);
    const context = async () => dataOf(await visitor(portico).auth(`GET invitation-context?token=${token}`));
    return { email, token, path: `/invite?token=${token}`, context };
  }

  test("takes no password and no other provider, and keeps the invited address as an alias", async () => {
    const [provider, other, group] = [
      await newProvider(portico, { jitProvisioning: false }),
      await newProvider(portico),
      await newGroup(portico),
    ];
    const { email, token, path, context } = await invite(provider, newAddress(), { groups: [group.slug] });
    expect(await context()).toMatchObject({ requiredProviderKeys: [provider.slug], passwordAllowed: false });
    const stranger = visitor(portico);
    expect((await stranger.auth("accept-invite", { token, password: PASSWORD })).error.code).toBe(
      "provider_required",
    );
    expect((await stranger.submit(await stranger.open(path), { provider: other.slug })).text).toContain(
      "services that it names",
    );

    const account = upstreamPerson();
    const { agent, user } = await comeAs(provider, account, path);
    expect([user.email, (await connections(user)).emailAliases]).toEqual([account.email, [email]]);
    expect(dataOf(await agent.auth("GET me/groups"))).toMatchObject([{ slug: group.slug }]);
    expect((await context()).status).toBe("accepted");
  });

  test("opens no account that exists: its holder proves it first", async () => {
    const [provider, user] = [await newProvider(portico), await person(portico)];
    const { token, path, context } = await invite(provider, user.email);
    expect((await user.agent.auth("invites/redeem", { token })).error.code).toBe("provider_required");

    const { agent, page } = await comeAs(provider, upstreamPerson(), path);
    expect([page.text, (await context()).status]).toEqual([
      expect.stringContaining("Link your accounts"),
      "pending",
    ]);
    await agent.submit(await logIn(agent, page, user));
    expect([await linksOf(user), (await context()).status]).toEqual([[provider.slug], "accepted"]);
  });

  test("waits for the second factor of an account that is linked", async () => {
    const [provider, user, account] = [
      await newProvider(portico),
      await personWithTotp(portico),
      upstreamPerson(),
    ];
    await link(user, provider, account);
    const { email, path, context } = await invite(provider);
    const { agent, page } = await comeAs(provider, account, path);
    expect([page.url.pathname, (await context()).status]).toEqual(["/mfa", "pending"]);

    const again = await agent.submit(page, { code: await freshCode(portico, user) });
    const last = await agent.open(
      provider.upstream.callbackFor(await pressProvider(agent, again, provider.slug), account),
    );
    expect([last.url.pathname, (await context()).status]).toEqual(["/account", "accepted"]);
    expect((await connections(user)).emailAliases).toContain(email);
  });

  test("is accepted once", async () => {
    const provider = await newProvider(portico);
    const { path } = await invite(provider);
    const trips = await Promise.all(
      [visitor(portico), visitor(portico)].map(async (agent) => ({
        agent,
        arrival: await pressProvider(agent, await agent.open(path), provider.slug),
      })),
    );
    await Promise.all(
      trips.map(({ agent, arrival }) => agent.open(provider.upstream.callbackFor(arrival, upstreamPerson()))),
    );
    expect((await Promise.all(trips.map(({ agent }) => agent.isSignedIn()))).sort()).toEqual([false, true]);
  });
});
