// A SCIM answer has up to 200,000 members. It is built in memory, so only the refusal fits a capped heap.
import { expect, test } from "vitest";
import { dataOf } from "../support/accounts.js";
import { newUser } from "../support/flows.js";
import { scimClient } from "../support/scim.js";
import { serveCapped, serveFenced } from "./support/world.js";

/** 100 groups, each of the same 2,000 people, in the tenant of this user. */
const CROWDS = `WITH tenant AS (SELECT "tenantId" AS id FROM users WHERE id = $1), people AS (
       INSERT INTO users (id, "tenantId", email)
       SELECT gen_random_uuid(), tenant.id, 'member' || n || '@example.com'
       FROM tenant, generate_series(1, 2000) n RETURNING id
     ), crowds AS (
       INSERT INTO groups (id, "tenantId", slug, type, name)
       SELECT gen_random_uuid(), tenant.id, 'crowd-' || n, 'team', 'Crowd ' || n
       FROM tenant, generate_series(1, 100) n RETURNING id, "tenantId"
     )
     INSERT INTO group_members ("tenantId", "groupId", "userId")
     SELECT crowds."tenantId", crowds.id, people.id FROM crowds, people`;

const [uncapped, capped] = await Promise.all([serveFenced(), serveCapped()]);
const crowdsOf = (portico) => scimClient(portico).find("/Groups", 'displayName sw "Crowd"', { count: 100 });

test("all 200,000 are given", async () => {
  await uncapped.sql(CROWDS, [(await newUser(uncapped)).id]);
  const { Resources: groups } = await crowdsOf(uncapped);
  expect(groups.flatMap(({ members }) => members).length).toBe(200_000);
});

test("one more is refused, under the memory cap", async () => {
  const { id: userId } = await newUser(capped);
  await capped.sql(CROWDS, [userId]);
  const [{ id }] = await capped.sql("SELECT id FROM groups LIMIT 1");
  dataOf(await capped.admin("POST", `/groups/${id}/members`, { userId }));
  expect(await crowdsOf(capped)).toMatchObject({ status: "400", scimType: "tooMany" });
});
