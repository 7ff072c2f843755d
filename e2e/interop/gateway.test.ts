// nginx and Caddy in front of an app, with the configuration that the client's page shows.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { IDENTITY_HEADERS } from "@/lib/gateway/identity-headers";
import { proxyConfigs } from "@/lib/gateway/proxy-config";
import { dataOf } from "../support/accounts.js";
import { newGroup } from "../support/admins.js";
import { Agent } from "../support/agent.js";
import { newClient, newUser } from "../support/flows.js";
import { httpServer } from "../support/http-server.js";
import { freePort } from "../support/install.js";
import { servePortico } from "../support/served.js";
import { startProxy } from "./proxies.js";

const portico = await servePortico();
const group = await newGroup(portico);

const echo = await httpServer(async (request, response) => {
  const { method, url, headers } = request;
  response.end(JSON.stringify({ method, url, headers, body: (await request.toArray()).join("") }));
});
const folder = fs.mkdtempSync(join(tmpdir(), "portico-site-"));
fs.writeFileSync(join(folder, "index.html"), "The handbook");
afterAll(() => {
  echo.close();
  fs.rmSync(folder, { recursive: true });
});

/** The changes that docs/gateway.md gives for a static site. */
const STATIC_SITE = {
  nginx: (text) => text.replace(`proxy_pass ${echo.origin};`, `root ${folder};`),
  caddy: (text) => text.replace(`reverse_proxy ${echo.origin}\n`, `root * ${folder}\nfile_server\n`),
};
const FORGED = Object.fromEntries([...IDENTITY_HEADERS, "X_Portico_User"].map((name) => [name, "forged"]));

async function guard(name, { id, issuer = portico.issuer, edit = (text) => text, authority } = {}) {
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const client = await newClient(portico, {
    id,
    clientType: "public",
    redirectUris: [`${origin}/_portico/callback`],
    allowedScopes: ["openid", "profile", "email", "groups"],
    allowedGroups: [group.slug],
  });
  const app = { issuer, origin, clientId: client.id, slug: client.slug, appAddress: echo.origin };
  const { text } = proxyConfigs(app).find(({ proxy }) => proxy === name);
  const proxy = await startProxy(name, port, edit(text), authority);
  return { ...proxy, origin, browser: () => new Agent({ issuer: origin, url: origin }) };
}

/** A new member of the group, in one browser with its cookies at the app and at Portico. */
async function signIn(site, path = "/") {
  const user = await newUser(portico);
  dataOf(await portico.admin("POST", `/groups/${group.id}/members`, { userId: user.id }));
  const [atApp, atPortico] = [site.browser(), new Agent(portico)];
  const away = await atApp.open(path);
  expect(away.left, site.log()).toBe(true);
  const { email, password } = user;
  const back = await atPortico.submit(await atPortico.open(away.url), { email, password });
  const page = await atApp.open(back.url);
  expect(page.status, site.log()).toBe(200);
  return { user, atApp, atPortico, page };
}

/** It stands for an https issuer, lets everyone in, and notes the name that each caller asked for. */
async function secureIssuer(certifiedName) {
  const [key, cert] = [join(folder, "key.pem"), join(folder, "cert.pem")];
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${certifiedName}`;
  const rest = ["-addext", `subjectAltName=DNS:${certifiedName}`, "-keyout", key, "-out", cert];
  execFileSync("openssl", [...request.split(" "), ...rest], { stdio: "ignore" });
  const names = [];
  const server = createServer({ key: fs.readFileSync(key), cert: fs.readFileSync(cert) }, (asked, answer) => {
    names.push(asked.socket.servername);
    answer.end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { issuer: `https://localhost:${server.address().port}`, cert, names };
}

describe.each(["nginx", "caddy"])("%s", (name) => {
  let app, files;
  beforeAll(async () => {
    app = await guard(name);
    return app.stop;
  });
  beforeAll(async () => {
    files = await guard(name, { edit: STATIC_SITE[name] });
    return files.stop;
  });

  test("guards a static site, and sign-in returns to the page with its query", async () => {
    const path = "/index.html?q=a%26b+c&next=%2Fx&client_id=other";
    const { page } = await signIn(files, path);
    expect([page.url.href, page.html]).toEqual([files.origin + path, "The handbook"]);
    for (const address of ["/", "/index.html", "/_portico/..%2Findex.html", "/_portico/verify"]) {
      const response = await files.browser().fetch(address, { headers: FORGED });
      expect([302, 404], address).toContain(response.status);
    }
  });

  test("a long address survives the sign-in", async () => {
    const path = `/search?q=${"a/".repeat(1200)}`;
    expect(JSON.parse((await signIn(app, path)).page.html).url).toBe(path);
  });

  test("a visitor's own identity headers do not get through, even where Portico has no value", async () => {
    const { user, atApp } = await signIn(app);
    const { headers } = await (await atApp.fetch("/", { headers: FORGED })).json();
    expect(headers).toMatchObject({
      "x-portico-user": user.id,
      "x-portico-email": user.email,
      "x-portico-name": user.name,
      "x-portico-groups": group.slug,
    });
    expect(headers["x-portico-roles"] ?? "").toBe("");
    expect(JSON.stringify(headers)).not.toContain("forged");
  });

  test("a form from the app's own page arrives whole, and another site's is refused", async () => {
    const { atApp } = await signIn(app);
    const post = (agent, headers) => agent.fetch("/save", { method: "POST", body: "a=1", headers });
    const own = await post(atApp, { origin: app.origin });
    expect(await own.json()).toMatchObject({ method: "POST", body: "a=1" });
    expect((await post(atApp, { origin: echo.origin, "x-forwarded-method": "GET" })).status).toBe(403);
    expect((await post(app.browser(), { origin: app.origin })).status).toBe(401);
  });

  test("a revoked session is out at once", async () => {
    const { user, atApp, atPortico } = await signIn(files);
    dataOf(await portico.admin("POST", `/users/${user.id}/sessions/revoke`, {}));
    expect((await atPortico.open((await atApp.open("/")).url)).url.pathname).toBe("/login");
  });

  test("someone who leaves the allowed group is out at once, and is told so", async () => {
    const { user, atApp, atPortico } = await signIn(files);
    await portico.admin("DELETE", `/groups/${group.id}/members/${user.id}`);
    const away = await atApp.open("/");
    expect(away.left).toBe(true);
    const refusal = await atApp.open((await atPortico.open(away.url)).url);
    expect((await atPortico.open(refusal.url)).text).toContain("may not use this app");
  });

  test("logout ends the ticket and the session, and returns to the app", async () => {
    const { atApp, atPortico } = await signIn(files);
    const cookie = await atApp.jar.getCookieString(files.origin);
    const away = await atApp.post("/_portico/logout", { redirect_uri: "/bye" });
    expect((await atPortico.open(away.url)).location).toBe(`${files.origin}/bye`);
    expect(await atPortico.isSignedIn()).toBe(false);
    expect(await atApp.jar.getCookieString(files.origin)).not.toContain("ticket");
    expect((await atApp.fetch("/", { headers: { cookie } })).status).toBe(302);
  });

  test("a client id with the proxy's own syntax in it is only an id", async () => {
    const site = await guard(name, { id: `${name};$host{path}"'#&a=%41\\` });
    onTestFinished(site.stop);
    await signIn(site);
  });

  test.each([
    ["is asked by name", "localhost", true, true],
    ["is refused with an unknown certificate", "localhost", false, false],
    ["is refused with another name's certificate", "other.example", true, false],
  ])("an https issuer %s", async (_, certifiedName, isTrusted, passes) => {
    const { issuer, cert, names } = await secureIssuer(certifiedName);
    const site = await guard(name, { issuer, authority: isTrusted ? cert : undefined });
    onTestFinished(site.stop);
    for (const path of ["/", "/_portico/login"])
      expect((await site.browser().fetch(path)).ok, site.log()).toBe(passes);
    expect(names).toEqual(passes ? ["localhost", "localhost"] : []);
  });
});
