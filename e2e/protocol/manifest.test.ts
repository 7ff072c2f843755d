import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Agent } from "../support/agent.js";
import * as flow from "../support/flows.js";
import { ROOT } from "../support/install.js";
import { servePortico } from "../support/served.js";

const VARIABLES = { OWNER_PASSWORD: 'tricky: "pass" #word', WIKI_SECRET: "wiki-secret-0123456789" };
const portico = await servePortico(VARIABLES);
const owner = { email: "owner@example.com", password: VARIABLES.OWNER_PASSWORD };
const wiki = { id: "wiki", secret: VARIABLES.WIKI_SECRET, redirectUris: [flow.CALLBACK] };

const MANIFEST = `
settings:
  accessTokenTtl: 300
users:
  - { email: owner@example.com, name: Owner, password: "\${OWNER_PASSWORD}", emailVerified: true, role: owner }
clients:
  - id: wiki
    slug: wiki
    name: Wiki
    secret: \${WIKI_SECRET}
    redirectUris: [${flow.CALLBACK}]
  - { slug: worker, name: Worker, grantTypes: [client_credentials] }
`;

const apply = (content, ...flags) => portico.run(["apply", portico.write("portico.yaml", content), ...flags]);
const clients = async () => (await portico.admin("GET", "/clients")).data;

test("apply creates, then changes nothing, then updates and never deletes", async () => {
  const dryRun = await apply(MANIFEST, "--dry-run");
  expect(dryRun.stdout).toMatch(
    /^update settings: accessTokenTtl\ncreate user owner@example.com\ncreate client wiki\ncreate client \S+\nDry run: 4 changes/,
  );
  expect(await clients()).toEqual([]);

  const [, id, secret] = /create client (\S+)\n.*: (\S+)\nApplied 4 changes/.exec(
    (await apply(MANIFEST)).stdout,
  );
  expect(await flow.serviceToken(portico, { id, secret })).toBeDefined();
  expect((await flow.tokensFor(await flow.signedInAgent(portico, owner), wiki)).expires_in).toBe(300);
  expect((await apply(MANIFEST)).stdout).toBe("Nothing to change.\n");

  const later = MANIFEST.replace("name: Wiki", "name: Handbook")
    .replace("${OWNER_PASSWORD}", flow.PASSWORD)
    .replace(/.*worker.*/, "");
  expect((await apply(later)).stdout).toBe("update client wiki: name\nApplied 1 change.\n");
  expect(await clients()).toHaveLength(2);
  expect((await new Agent(portico).signIn(owner)).status).toBe(200);
});

test("a dry run whose flag npm has swallowed is refused", async () => {
  const file = join(
    portico.folder,
    portico.write("swallowed.yaml", "users: [{ email: swallowed@example.com }]"),
  );
  const env = { ...portico.env, PORTICO_DATA_DIR: portico.dataDir };
  const { status, stderr } = spawnSync("npm", ["run", "-s", "portico", "apply", file, "--dry-run"], {
    cwd: ROOT,
    env,
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([1, expect.stringContaining("Put -- before the arguments")]);
  expect((await portico.admin("GET", "/users?search=swallowed")).data).toEqual([]);
});

test("a manifest is all or nothing", async () => {
  const result = await apply(
    `users:\n  - email: early@example.com\nclients:\n  - id: other\n    slug: wiki\n    name: Other\n    grantTypes: [client_credentials]\n`,
  );
  expect(result).toMatchObject({
    code: 1,
    stderr: "portico: portico.yaml, line 5: clients[0].slug: Another client has this slug.\n",
  });
  expect((await portico.admin("GET", "/users?search=early")).data).toEqual([]);
});

test("at start, a manifest is applied only when its content has changed", async () => {
  async function nameAfterRestart(content) {
    await portico.stop();
    await portico.start({ PORTICO_MANIFEST: portico.write("start.yaml", content) });
    return (await portico.admin("GET", "/clients/wiki")).data.name;
  }
  expect(await nameAfterRestart(MANIFEST)).toBe("Wiki");
  expect(portico.setupLink).toBeUndefined();
  await portico.admin("PUT", "/clients/wiki", { name: "Renamed in the console" });
  expect(await nameAfterRestart(`# A comment is not content.\n${MANIFEST}`)).toBe("Renamed in the console");
  expect(await nameAfterRestart(MANIFEST.replace("300", "301"))).toBe("Wiki");
});
