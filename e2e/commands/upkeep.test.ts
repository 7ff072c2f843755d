// Time passes here by moving every stored time back. A start runs the scheduled jobs.
import { decodeProtectedHeader } from "jose";
import { expect, test } from "vitest";
import { Agent } from "../support/agent.js";
import * as flow from "../support/flows.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico();
const client = await flow.newClient(portico);

async function letTimePass(interval, tables) {
  const columns = await portico.sql(
    `SELECT table_name, column_name FROM information_schema.columns WHERE table_name = ANY ($1) AND data_type = 'timestamp with time zone'`,
    [tables],
  );
  await portico.sql(
    columns
      .map(
        ({ table_name: table, column_name: column }) =>
          `UPDATE ${table} SET "${column}" = "${column}" - interval '${interval}'`,
      )
      .join(";"),
  );
  await portico.stop();
  await portico.start();
  await expect
    .poll(() => portico.sql("SELECT name, state FROM pgboss.job WHERE state <> 'completed'"))
    .toEqual([]);
}

test("a key is published before it signs, and stays until its last token has expired", async () => {
  const agent = await flow.signedInAgent(portico);
  const published = async () =>
    (await (await fetch(`${portico.url}/api/oidc/jwks`)).json()).keys.map(({ kid }) => kid).sort();
  const signers = (tokens) =>
    [tokens.id_token, tokens.access_token].map((jwt) => decodeProtectedHeader(jwt).kid).sort();
  const oldTokens = await flow.tokensFor(agent, client);
  const oldKeys = signers(oldTokens);
  expect(await portico.sql("SELECT name FROM pgboss.schedule ORDER BY name")).toEqual([
    { name: "audit-retention" },
    { name: "clean-up" },
    { name: "rotate-keys" },
  ]);

  await letTimePass("28 days", ["signing_keys"]);
  expect(await published()).toEqual(oldKeys);

  await letTimePass("1 day", ["signing_keys"]);
  const newKeys = (await published()).filter((kid) => !oldKeys.includes(kid));
  expect(newKeys).toHaveLength(2);
  expect(signers(await flow.tokensFor(agent, client))).toEqual(oldKeys);

  // A day until the handover, and a day for the longest token that can be set.
  await letTimePass("2 days", ["signing_keys"]);
  expect(signers(await flow.tokensFor(agent, client))).toEqual(newKeys);
  expect(await published()).toHaveLength(4);
  expect(await flow.isActive(portico, client, oldTokens.access_token)).toBe(true);

  await letTimePass("2 hours", ["signing_keys"]);
  expect(await published()).toEqual(newKeys);
  expect(await flow.isActive(portico, client, oldTokens.access_token)).toBe(false);
  expect(await portico.sql(`SELECT FROM signing_keys WHERE "privateJwkSealed" IS NOT NULL`)).toHaveLength(2);
  const logout = new URLSearchParams({
    id_token_hint: oldTokens.id_token,
    post_logout_redirect_uri: flow.SIGNED_OUT,
  });
  expect((await agent.open(`/api/oidc/end-session?${logout}`)).location).toBe(flow.SIGNED_OUT);
});

test("the clean-up removes what has expired, and nothing that is still in use", async () => {
  const agent = await flow.signedInAgent(portico);
  const first = await flow.tokensFor(agent, client, { scope: "openid offline_access" });
  const second = (await flow.refresh(portico, client, first.refresh_token)).body;
  await flow.revoke(portico, client, first.access_token);
  await new Agent(portico).open(flow.authorization(client).path);
  const tables = ["sessions", "grants", "refresh_tokens", "denied_tokens", "sign_in_attempts"];
  const filledTables = async () =>
    (
      await portico.sql(
        tables.map((table) => `(SELECT '${table}' AS name FROM ${table} LIMIT 1)`).join(" UNION ALL "),
      )
    ).map(({ name }) => name);
  expect(await filledTables()).toEqual(tables);

  await letTimePass("20 days", tables);
  expect(await filledTables()).toEqual(["sessions", "grants", "refresh_tokens"]);
  expect(await portico.sql(`SELECT FROM refresh_tokens WHERE "successorSealed" IS NOT NULL`)).toEqual([]);
  expect((await flow.refresh(portico, client, second.refresh_token)).status).toBe(200);

  await portico.sql("UPDATE rate_limits SET expire = 1");
  await letTimePass("100 days", tables);
  expect(await filledTables()).toEqual([]);
  expect(await portico.sql("SELECT FROM rate_limits")).toEqual([]);
});
