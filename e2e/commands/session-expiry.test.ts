// The loop that ends sessions looks at each only when it could have expired.
import { expect, test } from "vitest";
import { dataOf, person } from "../support/accounts.js";
import { codeFor, newClient } from "../support/flows.js";
import { waitFor } from "../support/install.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico();

const change = ({ id }, assignments) =>
  portico.sql(`UPDATE sessions SET ${assignments} WHERE "userId" = $1`, [id]);
const sessionOnce = ({ id }, condition) =>
  waitFor(
    async () => (await portico.sql(`SELECT * FROM sessions WHERE "userId" = $1 AND ${condition}`, [id]))[0],
    condition,
  );

test("a session that has slid outlives its first expiry, and ends when a shorter idle time runs out", async () => {
  const [user, app] = [await person(portico), await newClient(portico)];
  await change(user, `"earliestExpiry" = now()`);
  expect(await sessionOnce(user, `"earliestExpiry" = "expiresAt"`)).toMatchObject({ endedAt: null });

  dataOf(await portico.admin("PUT", "/settings", { sessionIdleTtl: 2 }));
  await change(user, `"lastSeenAt" = now() - interval '1 hour'`);
  await codeFor(user.agent, app);
  expect(await sessionOnce(user, `"endedAt" IS NOT NULL`)).toMatchObject({ endReason: "expiry" });
});
