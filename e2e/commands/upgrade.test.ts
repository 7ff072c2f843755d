// What holds for every fixture. The upgrade-*.test.ts files check what only one of them has.
import { decodeJwt } from "jose";
import { expect, onTestFinished, test } from "vitest";
import { addTotp } from "../support/accounts.js";
import { Agent } from "../support/agent.js";
import { PASSWORD, refresh, tokensFor } from "../support/flows.js";
import {
  browserWith,
  fixtureNames,
  installFor,
  lasting,
  loadFixture,
  readFixture,
} from "../support/releases.js";

test.each(fixtureNames())("the data of %s opens whole", async (name) => {
  const fixture = readFixture(name);
  const { user, client, cookies, refreshToken, subject, loginPage, recoveryLink } = fixture.held;
  const portico = await installFor(fixture);
  onTestFinished(() => portico.remove());
  await loadFixture(portico, fixture);
  await portico.start();

  for (const [table, rows] of lasting(fixture.tables)) {
    // The clean-up at start may have taken what had expired.
    const live = rows.filter(({ expiresAt }) => !(Date.parse(expiresAt) < Date.parse(fixture.takenAt)));
    expect((await portico.sql(`SELECT FROM ${table}`)).length, table).toBeGreaterThanOrEqual(live.length);
  }
  expect((await portico.admin("GET", "/settings")).data.accessTokenTtl).toBe(900);
  expect(decodeJwt((await refresh(portico, client, refreshToken)).body.id_token).sub).toBe(subject);

  const found = await portico.admin("GET", `/users?search=${user.email}`);
  expect(found.data).toMatchObject([{ email: user.email, status: "active" }]);

  const agent = await browserWith(portico, cookies);
  expect(decodeJwt((await tokensFor(agent, client, { scope: "openid email" })).id_token)).toMatchObject({
    sub: subject,
    acr: "aal1",
  });
  expect((await agent.submit(await agent.open(loginPage), user)).params.code).toBeDefined();
  expect((await agent.auth("GET login-history")).data).toHaveLength(2);
  expect((await addTotp(agent)).recoveryCodes).toHaveLength(10);

  const other = new Agent(portico);
  expect(
    (await other.submit(await other.open(recoveryLink), { password: `${PASSWORD}!` })).url.pathname,
  ).toBe("/account");
});
