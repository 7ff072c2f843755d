import type { FileHandle } from "node:fs/promises";
import { type Actor, holdsAllOf, requirePermission } from "@/lib/access/actor";
import { allRoles } from "@/lib/access/roles";
import { audit } from "@/lib/audit/audit";
import { hashChosenPassword } from "@/lib/passwords/breaches";
import { db, transaction } from "@/lib/platform/database";
import { badRequest, invalidField, isDomainError } from "@/lib/platform/errors";
import { clip, slugOf } from "@/lib/platform/validation";
import type { Tenant } from "@/lib/tenants/tenant";
import { requireCreationAllowed } from "@/lib/users/manage";
import { analyzeDirectory, type ReadyRow, storeBatch } from "./batch";
import { countEntries, entriesOf } from "./entries";
import type { Entry } from "./headings";
import type { ImportSummary, RowReport } from "./report";
import { candidateOf, labelOf } from "./row";
import { requireImportSize } from "./source";

const BATCH_ROWS = 1000;

/** Hashing takes far longer than storing, so rows with passwords report their progress sooner. */
const BATCH_PASSWORDS = 50;

export interface ImportOptions {
  dryRun: boolean;
  encoding?: string | undefined;
  /** Called after each batch, with its rows that have something to say. */
  onProgress(summary: ImportSummary, rows: RowReport[]): void;
}

/** Gives the function that finds a group's id by its slug, its name, or a Keycloak path such as /staff/finance. */
async function groupFinder(tenant: Tenant) {
  const select = { id: true, slug: true, name: true };
  const groups = await db().group.findMany({ where: { tenantId: tenant.id }, select });
  const idBySlug = new Map(groups.map(({ id, slug }) => [slug, id]));
  const idByName = new Map<string, string | undefined>();
  for (const { id, name } of groups) {
    // A name that two groups share stands for neither.
    idByName.set(name.toLowerCase(), idByName.has(name.toLowerCase()) ? undefined : id);
  }
  return (given: string) => {
    const name = given.replace(/^\//, "").toLowerCase();
    return idBySlug.get(name) ?? (idByName.has(name) ? idByName.get(name) : idBySlug.get(slugOf(name) ?? ""));
  };
}

/** Gives the function that checks an entry against the actor's authority, the groups, and the rows before it. */
async function entryChecker(actor: Actor, dryRun: boolean) {
  const { tenant } = actor;
  const roles = await allRoles(tenant);
  const groupIdOf = await groupFinder(tenant);
  const firstRowOf = new Map<string, number>();

  return async (entry: Entry): Promise<ReadyRow> => {
    if (entry.fault) throw badRequest(entry.fault);
    const candidate = candidateOf(entry);
    const { data, password, notes } = candidate;
    const role = roles.find(({ key }) => key === (data.role ?? "member"));
    if (!role)
      throw invalidField(
        "role",
        "invalid_value",
        `Must be one of: ${roles.map(({ key }) => key).join(", ")}.`,
      );
    if (!holdsAllOf(actor, role))
      throw invalidField("role", "invalid_value", "This role holds more than yours.");
    if (role.permissions.length > 0) notes.push(`The role ${role.key} opens the console.`);

    const ids = candidate.groups.map(groupIdOf);
    const groupIds = [...new Set(ids.filter((id) => id !== undefined))];
    if (groupIds.length > 0) requirePermission(actor, "groups:write");
    const unknown = candidate.groups.filter((_, index) => !ids[index]);
    if (unknown.length > 0) notes.push(`These groups do not exist here: ${clip(unknown.join(", "), 200)}.`);

    const keys = (["email", "username", "phone", "id"] as const).flatMap((field) =>
      data[field] ? [[field, `${field} ${data[field]}`] as const] : [],
    );
    const repeated = keys.find(([, key]) => firstRowOf.has(key));
    if (repeated)
      throw invalidField(repeated[0], "conflict", `The same as in row ${firstRowOf.get(repeated[1])}.`);
    for (const [, key] of keys) firstRowOf.set(key, entry.row);

    if (password !== undefined && !dryRun) data.passwordHash = await hashChosenPassword(tenant, password);
    return { ...candidate, row: entry.row, groupIds };
  };
}

/** Reads the whole file once before it stores anything, so a file that is broken further down imports nobody. */
export async function importUsers(
  actor: Actor,
  file: FileHandle,
  options: ImportOptions,
): Promise<ImportSummary> {
  requirePermission(actor, "users:write");
  requireCreationAllowed(actor);
  requireImportSize((await file.stat()).size);
  const { dryRun, encoding } = options;
  const ignored = new Set<string>();
  const summary: ImportSummary = {
    dryRun,
    total: await countEntries(file, encoding),
    processed: 0,
    created: 0,
    skipped: 0,
    failed: 0,
    ignored: [],
  };
  const check = await entryChecker(actor, dryRun);
  const [ready, settled] = [[] as ReadyRow[], [] as RowReport[]];
  let passwords = 0;
  let analyzeAt = BATCH_ROWS;

  async function flush(): Promise<void> {
    const reports = [...settled.splice(0), ...(await storeBatch(actor, ready.splice(0), dryRun))];
    for (const { outcome } of reports) summary[outcome]++;
    summary.processed += reports.length;
    summary.ignored = [...ignored].map((name) => clip(name, 100) ?? "");
    passwords = 0;
    if (!dryRun && summary.created >= analyzeAt) {
      await analyzeDirectory();
      analyzeAt = 4 * summary.created;
    }
    const worthSaying = reports.filter(({ messages }) => messages.length > 0);
    options.onProgress(
      { ...summary },
      worthSaying.sort((first, second) => first.row - second.row),
    );
  }

  for await (const entry of entriesOf(file, encoding, ignored)) {
    const { row, skip, user: raw } = entry;
    try {
      if (skip) settled.push({ row, user: labelOf(entry), outcome: "skipped", messages: [skip] });
      else ready.push(await check(entry));
    } catch (error) {
      if (!isDomainError(error)) throw error;
      settled.push({ row, user: labelOf(entry), outcome: "failed", messages: [error.message] });
    }
    if (raw.password && !dryRun) passwords++;
    if (ready.length + settled.length >= BATCH_ROWS || passwords >= BATCH_PASSWORDS) await flush();
  }
  await flush();
  if (dryRun || summary.created === 0) return summary;

  const { created, skipped, failed } = summary;
  await transaction((tx) =>
    audit(tx, actor, {
      action: "users.imported",
      targetId: actor.tenant.id,
      details: { created, skipped, failed },
    }),
  );
  if (created >= BATCH_ROWS) await analyzeDirectory();
  return summary;
}
