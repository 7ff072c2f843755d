import { z } from "zod";
import { PageQuery } from "@/lib/platform/paging";
import { Entitlements, ignoring, optionalText, setOf, Slug } from "@/lib/platform/validation";
import { MAX_EMAIL_LENGTH, normalizeIdentifier, UserView } from "@/lib/users/schema";

export const MEMBER = "member";
export const MANAGER = "manager";

const GroupPermission = z
  .string()
  .trim()
  .max(200, { abort: true })
  .regex(/^[\w-]+:(\*|[\w.-]+:(\*|[\w.-]+))$/, "Write type:resource:action, where * stands for the rest.");

export const GroupRole = z.strictObject({
  key: Slug.refine((key) => key !== MEMBER && key !== MANAGER, "Every group has this role already."),
  permissions: setOf(GroupPermission).default([]),
});
export type GroupRole = z.output<typeof GroupRole>;

export const MAX_GROUP_ROLES = 50;

const fields = z.strictObject({
  name: z.string().trim().min(1).max(100),
  description: optionalText(300),
  requireMfa: z.boolean().optional(),
  entitlements: Entitlements.optional(),
  roles: z
    .array(GroupRole)
    .max(MAX_GROUP_ROLES)
    .refine(
      (roles) => new Set(roles.map(({ key }) => key)).size === roles.length,
      "Two roles have the same key.",
    )
    .optional(),
});

/** Names the person by `userId`, or by `email`, which can also hold a username or a phone number. */
export const NewMember = z
  .strictObject({
    userId: z.string().max(64).optional(),
    email: z.string().overwrite(normalizeIdentifier).max(MAX_EMAIL_LENGTH).optional(),
    /** Without one, a member keeps theirs. */
    role: Slug.optional(),
  })
  .refine(({ userId, email }) => Boolean(userId) !== Boolean(email), {
    path: ["userId"],
    error: "Name a person, by userId or by email.",
  });
export type NewMember = z.output<typeof NewMember>;

export const NewGroup = fields.extend({
  slug: Slug.optional(),
  type: Slug.optional(),
  members: z.array(NewMember).max(1000).optional(),
});
export type NewGroup = z.output<typeof NewGroup>;

export const GroupPatch = ignoring(["id", "slug", "type", "memberCount", "createdAt"], fields.partial());
export type GroupPatch = z.output<typeof GroupPatch>;

export const GroupQuery = PageQuery.extend({ type: z.string().max(64).optional() });

export const GroupRoleView = z.object({ key: z.string(), permissions: z.array(z.string()) });

export const GroupView = z.object({
  id: z.string(),
  slug: z.string(),
  type: z.string(),
  name: z.string(),
  description: z.string().nullable(),
  requireMfa: z.boolean(),
  entitlements: z.array(z.string()),
  roles: z.array(GroupRoleView),
  memberCount: z.number(),
  createdAt: z.date(),
});
export type GroupView = z.output<typeof GroupView>;

export const MemberView = UserView.pick({
  id: true,
  name: true,
  firstName: true,
  lastName: true,
  email: true,
  username: true,
}).extend({
  role: z.string(),
  joinedAt: z.date(),
});
export type MemberView = z.output<typeof MemberView>;

export const MembershipView = GroupView.pick({ id: true, slug: true, type: true, name: true }).extend({
  role: z.string(),
  permissions: z.array(z.string()),
});
export type MembershipView = z.output<typeof MembershipView>;
