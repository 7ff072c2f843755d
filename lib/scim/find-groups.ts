import type { Actor } from "@/lib/access/actor";
import { findGroup, type Group } from "@/lib/groups/membership";
import { db, prepared, type Prisma, type Transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { isUuid } from "@/lib/platform/validation";
import type { Tenant } from "@/lib/tenants/tenant";
import { scimError } from "./errors";
import { parseFilter } from "./filter";
import { asProvisioner } from "./provisioner";
import { isWanted, listResponse, locationOf, project, ScimQuery } from "./query";
import { GROUP, GROUP_SCHEMA } from "./schemas";
import type { Fields } from "./values";
import { type Filterable, idTest, nullableText, textTest, timeTest, whereOf } from "./where";

/** In one answer. */
const MAX_MEMBERS = 200_000;

const FILTERABLE: Filterable<Prisma.GroupWhereInput> = {
  id: (test) => ({ id: idTest(test) }),
  displayName: (test) => ({ name: textTest(test, "any") }),
  externalId: nullableText("externalId", "exact"),
  "members.value": (test) => ({
    members: { some: { userId: test.op === "pr" ? undefined : idTest(test), user: { deletedAt: null } } },
  }),
  "meta.created": (test) => ({ createdAt: timeTest(test) }),
};

/** The database builds the lists, so that each member is in memory once. It gives no row if there are too many. */
const readMembers = prepared<{ byGroup: Partial<Record<string, object[]>> | null }>(
  "scim-members",
  `WITH found AS (
     SELECT m."groupId", u.id, coalesce(u."scimUserName", u.email, u.phone, u.username) AS display
     FROM group_members m JOIN users u ON u.id = m."userId"
     WHERE m."groupId" = ANY ($1::uuid[]) AND u."deletedAt" IS NULL AND NOT u.unclaimed
     LIMIT ${MAX_MEMBERS + 1}
   ), lists AS (
     SELECT "groupId",
       json_agg(json_build_object('value', id, 'display', display, '$ref', $2::text || id) ORDER BY id) AS members
     FROM found GROUP BY "groupId"
   )
   SELECT (SELECT json_object_agg("groupId", members) FROM lists) AS "byGroup"
   WHERE (SELECT count(*) FROM found) <= ${MAX_MEMBERS}`,
);

async function membersOf(tenant: Tenant, groups: Group[]) {
  const found = await readMembers([groups.map(({ id }) => id), locationOf(tenant, "Users/")]);
  if (!found) {
    throw scimError(
      "tooMany",
      `These groups have more than ${MAX_MEMBERS} members. Ask with excludedAttributes=members.`,
    );
  }
  return found.byGroup ?? {};
}

async function resourcesOf(tenant: Tenant, groups: Group[], query: ScimQuery): Promise<Fields[]> {
  const members = isWanted(GROUP, query, "members") ? await membersOf(tenant, groups) : undefined;
  return groups.map(({ id, name, externalId, createdAt }) => {
    const meta = { resourceType: "Group", created: createdAt, location: locationOf(tenant, `Groups/${id}`) };
    const resource = {
      schemas: [GROUP_SCHEMA],
      id,
      externalId: externalId ?? undefined,
      displayName: name,
      members: members && (members[id] ?? []),
      meta,
    };
    return project(GROUP, resource, query);
  });
}

export async function findScimGroups(actor: Actor, query: ScimQuery) {
  const { tenant } = asProvisioner(actor);
  const where = {
    tenantId: tenant.id,
    AND: query.filter ? whereOf(GROUP, FILTERABLE, parseFilter(query.filter)) : [],
  };
  const [total, groups] = await Promise.all([
    db().group.count({ where }),
    db().group.findMany({
      where,
      orderBy: [{ createdAt: "asc" }, { id: "asc" }],
      skip: query.startIndex - 1,
      take: query.count,
    }),
  ]);
  return listResponse(await resourcesOf(tenant, groups, query), total, query.startIndex);
}

export async function requireScimGroup(tenant: Tenant, id: string, tx?: Transaction): Promise<Group> {
  const group = isUuid(id) && (await findGroup(tenant, id, tx));
  if (!group) throw notFound("group");
  return group;
}

export async function getScimGroup(actor: Actor, id: string, query: ScimQuery): Promise<Fields> {
  const { tenant } = asProvisioner(actor);
  const [resource = {}] = await resourcesOf(tenant, [await requireScimGroup(tenant, id)], query);
  return resource;
}
