import { type Actor, requirePermission } from "@/lib/access/actor";
import { audit } from "@/lib/audit/audit";
import { cellOf } from "@/lib/platform/cell-lists";
import { csvHeading, csvRows } from "@/lib/platform/csv";
import { db, type Prisma, transaction } from "@/lib/platform/database";
import { usersMatching, viewManagedUser } from "@/lib/users/directory";
import { UserQuery } from "@/lib/users/schema";

const BATCH = 2000;

/** The headings that an import reads. There is no password hash among them. */
const COLUMNS = [
  ...[
    "id",
    "email",
    "emailVerified",
    "username",
    "phone",
    "phoneVerified",
    "name",
    "firstName",
    "lastName",
    "picture",
    "locale",
  ],
  ...["role", "isActive", "groups", "entitlements", "status", "lastSignInAt", "createdAt"],
];

/** The users that the list shows for the same filters, a batch at a time. */
export async function exportUsers(actor: Actor, query: Partial<UserQuery>): Promise<AsyncIterable<string>> {
  requirePermission(actor, "users:read");
  await transaction((tx) => audit(tx, actor, { action: "users.exported", targetId: actor.tenant.id }));
  return csvOf(usersMatching(actor.tenant, query));
}

async function* csvOf(where: Prisma.UserWhereInput): AsyncIterable<string> {
  yield csvHeading(COLUMNS);
  let after: string | undefined;
  do {
    const users = await db().user.findMany({
      where: { AND: [where, { id: { gt: after } }] },
      include: { memberships: { select: { group: { select: { slug: true } } } } },
      orderBy: { id: "asc" },
      take: BATCH,
    });
    const records = users.map((user) => ({
      ...viewManagedUser(user),
      groups: cellOf(user.memberships.map(({ group }) => group.slug).sort()),
      entitlements: cellOf(user.entitlements),
    }));
    yield csvRows(records, COLUMNS);
    after = users[BATCH - 1]?.id;
  } while (after);
}
