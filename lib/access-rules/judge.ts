import { audit, type Source } from "@/lib/audit/audit";
import { publish } from "@/lib/events/publish";
import { groupSlugsOf } from "@/lib/groups/membership";
import { defineCache } from "@/lib/platform/cache";
import { now } from "@/lib/platform/clock";
import { db, type Transaction, transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { MULTI_FACTOR } from "@/lib/sessions/assurance";
import type { Browser, Session } from "@/lib/sessions/session";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { requireSignedIn, type SignedIn } from "@/lib/users/self";
import { decidingRule, type Origin, type ReadyRule, readyRule } from "./conditions";
import { AccessRuleView, type Effect, OWN_PAGES } from "./schema";

export const ruleCache = defineCache<ReadyRule[]>("access-rules", 2000);

/** In the order in which they are asked. */
export async function loadRules(tenant: Tenant, tx?: Transaction): Promise<ReadyRule[]> {
  const rows = await (tx?.db ?? db()).accessRule.findMany({
    where: { tenantId: tenant.id },
    orderBy: [{ priority: "asc" }, { name: "asc" }],
  });
  return rows.map((row) => readyRule(AccessRuleView.parse(row)));
}

export interface Verdict {
  effect: Effect;
  /** Left out if no rule holds, which allows. */
  ruleId?: string | undefined;
}

/** What the rules say of this person, from there, now, at any client or else Portico's own pages. */
export async function judgeOf(tenant: Tenant, userId: string, origin: Origin) {
  const rules = await ruleCache.get(tenant.id, () => loadRules(tenant));
  const needsGroups = rules.some(
    (rule) => rule.isActive && rule.groups.length + rule.exceptGroups.length > 0,
  );
  const groups = needsGroups ? await groupSlugsOf(userId) : [];
  const { address, country } = origin;
  return (clientId: string | undefined): Verdict => {
    const rule = decidingRule(rules, {
      address,
      country,
      clientId: clientId ?? OWN_PAGES,
      groups,
      time: now(),
    });
    return { effect: rule?.effect ?? "allow", ruleId: rule?.id };
  };
}

export async function judgeAccess(
  tenant: Tenant,
  userId: string,
  clientId: string | undefined,
  origin: Origin,
): Promise<Verdict> {
  return (await judgeOf(tenant, userId, origin))(clientId);
}

/** Why a sign-in that has already happened does not pass, if it does not. A remembered browser is no second factor here. */
export function ruleFault({ effect }: Verdict, { acr }: { acr: string }) {
  if (effect === "deny") return "access_rule_denied";
  return effect === "require_mfa" && acr !== MULTI_FACTOR ? "access_rule_requires_mfa" : undefined;
}

export function deniedByRule(): DomainError {
  return new DomainError(
    403,
    "access_denied",
    "An access rule does not allow this from here, or at this time.",
  );
}

/** It commits by itself, since the request goes on to fail. */
export function recordDenial(
  source: Source,
  userId: string,
  clientId: string | undefined,
  ruleId: string,
  at: "sign_in" | "token",
) {
  return transaction(async (tx) => {
    await audit(tx, source, {
      action: "access_rule.denied",
      targetId: ruleId,
      details: { userId, clientId, at },
    });
    const event = {
      aggregateId: userId,
      userId,
      clientIds: clientId ? [clientId] : [],
      data: { ruleId, at },
    };
    await publish(tx, source.tenant, [
      { type: "access.denied", ...event, linkable: { clientId: clientId ?? null } },
    ]);
  });
}

/** A session may have been opened for an app, or somewhere else, so Portico's own pages ask at every request. */
export async function ownPagesFault(visit: Visit, session: Session) {
  return ruleFault(await judgeAccess(visit.tenant, session.userId, undefined, visit), session);
}

export async function requireOwnPagesAllowed(visit: Visit, session: Session): Promise<void> {
  const fault = await ownPagesFault(visit, session);
  if (fault === "access_rule_denied") throw deniedByRule();
  if (fault)
    throw new DomainError(
      403,
      "mfa_enrollment_required",
      "An access rule asks for a second factor. Step this session up.",
    );
}

/** The person who is signed in to this browser, if the rules let them use their account from here. */
export async function requireAdmitted(visit: Visit, browser: Browser): Promise<SignedIn> {
  const self = await requireSignedIn(visit, browser);
  await requireOwnPagesAllowed(visit, self.session);
  return self;
}
