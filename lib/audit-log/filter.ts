// Turns a search into conditions that an index can answer: actions from the catalogue, and exact ids.
import { type Actor, mayDo } from "@/lib/access/actor";
import { AUDIT_ACTIONS } from "@/lib/audit/catalogue";
import { SEARCH_TERMS } from "@/lib/audit/terms";
import { addSeconds, DAY } from "@/lib/platform/clock";
import { db } from "@/lib/platform/database";
import { containing } from "@/lib/platform/paging";
import { matchingText } from "@/lib/users/directory";
import type { AuditFilter } from "./schema";

/** Of each kind, for one search. */
export const MAX_NAMED = 200;

/** SQL on the columns of `audit_entries`, and the values of its parameters. */
export interface Clause {
  sql: string;
  values: unknown[];
}

export interface Condition extends Clause {
  /** For a search that matches actions, the part of it that finds those. It is far cheaper to count. */
  byActionAlone?: Clause;
  /** More names matched the search than were looked for. */
  isPartial: boolean;
}

function actionsWhere(matches: (facts: (typeof AUDIT_ACTIONS)[number]) => boolean): string[] {
  return AUDIT_ACTIONS.filter(matches).map(({ action }) => action);
}

async function idsNamed(actor: Actor, text: string) {
  const { tenant } = actor;
  const search = { select: { id: true }, take: MAX_NAMED + 1 };
  const byName = { where: { tenantId: tenant.id, name: containing(text) }, ...search };
  const kinds = await Promise.all([
    mayDo(actor, "users:read")
      ? db().user.findMany({ where: { tenantId: tenant.id, ...matchingText(text) }, ...search })
      : [],
    db().client.findMany(byName),
    db().group.findMany(byName),
    db().apiKey.findMany(byName),
  ]);
  return {
    ids: kinds.flatMap((rows) => rows.slice(0, MAX_NAMED).map(({ id }) => id)),
    isPartial: kinds.some((rows) => rows.length > MAX_NAMED),
  };
}

/** A day alone means the whole of it, in UTC. */
function endOf(time: string): Date {
  return time.includes("T") ? new Date(time) : addSeconds(new Date(time), DAY);
}

export async function conditionFor(actor: Actor, filter: AuditFilter): Promise<Condition> {
  const values: unknown[] = [];
  const parameter = (value: unknown) => `$${values.push(value)}`;
  const hasTerm = (...terms: string[]) => `${SEARCH_TERMS} && ${parameter(terms)}::text[]`;
  const isAction = (actions: string[]) => `action = ANY (${parameter(actions)}::text[])`;
  const conditions = [`"tenantId" = ${parameter(actor.tenant.id)}::uuid`];

  const { action, outcome, actorId, targetId, userId, clientId, ip, from, to } = filter;
  if (action ?? outcome) {
    const isNamed = (name: string) =>
      !action || name === action || name.startsWith(action.replace(/\.?\*?$/, "."));
    conditions.push(
      isAction(actionsWhere((each) => isNamed(each.action) && each.outcome === (outcome ?? each.outcome))),
    );
  }
  for (const term of [actorId, targetId, userId, clientId, ip]) if (term) conditions.push(hasTerm(term));
  if (actorId) conditions.push(`"actorId" = ${parameter(actorId)}`);
  if (targetId) conditions.push(`"targetId" = ${parameter(targetId)}`);
  if (from) conditions.push(`"createdAt" >= ${parameter(new Date(from))}`);
  if (to) conditions.push(`"createdAt" < ${parameter(endOf(to))}`);

  const text = filter.q ?? filter.search;
  const clauseWith = (...more: string[]) => ({
    sql: [...conditions, ...more].join(" AND "),
    values: [...values],
  });
  if (!text) return { ...clauseWith(), isPartial: false };

  const { ids, isPartial } = await idsNamed(actor, text);
  const wanted = text.toLowerCase();
  // A target can be pasted as the API gives it, with its type.
  const terms = [text, wanted, text.replace(/^[a-z_]+:/, ""), ...ids];
  const actions = actionsWhere((each) => `${each.action} ${each.description}`.toLowerCase().includes(wanted));
  if (actions.length === 0) return { ...clauseWith(hasTerm(...terms)), isPartial };

  const hasAction = isAction(actions);
  const byActionAlone = clauseWith(hasAction);
  return { ...clauseWith(`(${hasAction} OR ${hasTerm(...terms)})`), byActionAlone, isPartial };
}
