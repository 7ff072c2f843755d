import { join } from "node:path";
import { request } from "undici";
import { expect, test } from "vitest";
import { readConfig } from "@/lib/platform/config";
import { transaction } from "@/lib/platform/database";
import { openRuntime } from "@/lib/platform/open-runtime";
import { createTenant } from "@/lib/setup/tenant";
import { Agent } from "../support/agent.js";
import * as flow from "../support/flows.js";
import { ROOT } from "../support/install.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico({ PORTICO_TRUSTED_PROXIES: "127.0.0.1, ::1" });

async function discoverAt(headers, path = "/.well-known/openid-configuration") {
  const { statusCode, body } = await request(portico.url + path, { headers });
  return statusCode === 200 ? (await body.json()).issuer : body.dump().then(() => statusCode);
}

test("the host picks the tenant, and nothing of one tenant counts in another", async () => {
  expect(await discoverAt({ host: "anything.example" })).toBe(portico.issuer);

  // The second tenant is at the server's other loopback name.
  const issuer = `http://127.0.0.1:${portico.port}`;
  const opened = await openRuntime({
    config: readConfig({}),
    databaseUrl: portico.databaseUrl(),
    secret: portico.env.PORTICO_SECRET,
    migrates: "never",
    migrationsFolder: join(ROOT, "prisma/migrations"),
  });
  await transaction((tx) => createTenant(tx, { slug: "acme", name: "Acme", issuer }));
  await opened.close();
  const acme = Object.assign(Object.create(portico), { issuer, url: issuer });

  await expect.poll(() => discoverAt({ host: "anything.example" })).toBe(404);
  expect(await discoverAt({ host: "anything.example" }, "/api/health")).toBeUndefined();
  expect(await discoverAt({ host: "127.0.0.1" })).toBe(issuer);
  expect(await discoverAt({ host: "proxy.internal", "x-forwarded-host": `127.0.0.1:${portico.port}` })).toBe(
    issuer,
  );

  // Both tenants get an owner with the same address, and a client with the same id and secret.
  const client = {
    id: "wiki",
    name: "Wiki",
    secret: "the same secret in both",
    redirectUris: [flow.CALLBACK],
  };
  const user = await flow.newUser(portico, { role: "owner" });
  await flow.newClient(portico, client);
  const acmeUser = { email: user.email, password: `${flow.PASSWORD} at acme`, role: "owner" };
  portico.write("acme.json", JSON.stringify({ users: [acmeUser], clients: [client] }));
  expect((await portico.run(["apply", "acme.json", "--tenant", "acme"])).code).toBe(0);

  const agent = await flow.signedInAgent(portico, user);
  const tokens = await flow.tokensFor(agent, client);
  expect((await flow.token(acme, client, await flow.codeFor(agent, client))).body.error).toBe(
    "invalid_grant",
  );
  expect((await flow.refresh(acme, client, tokens.refresh_token)).body.error).toBe("invalid_grant");
  expect([
    await flow.isActive(portico, client, tokens.access_token),
    await flow.isActive(acme, client, tokens.access_token),
  ]).toEqual([true, false]);
  expect((await new Agent(acme).signIn(user)).status).toBe(401);
  expect((await acme.admin("GET", "/users")).status).toBe(401);

  const acmeOwner = await flow.signedInAgent(acme, acmeUser);
  expect((await acmeOwner.json("GET", "/api/admin/users")).data).toHaveLength(1);
  expect((await acmeOwner.json("DELETE", `/api/admin/users/${user.id}`)).status).toBe(404);

  const sessionCookie = async (holder) =>
    (await holder.jar.getCookies(holder.portico.issuer)).find(({ key }) => key.endsWith("_session"));
  const cookie = `${(await sessionCookie(acmeOwner)).key}=${(await sessionCookie(agent)).value}`;
  expect(await new Agent(acme, { cookie }).isSignedIn()).toBe(false);

  await portico.sql(
    `UPDATE tenants SET "isActive" = false WHERE slug = 'acme'; NOTIFY portico_cache, '{"name": "tenants"}'`,
  );
  await expect.poll(() => discoverAt({ host: "127.0.0.1" })).toBe(404);
  expect(await agent.isSignedIn()).toBe(true);
});
