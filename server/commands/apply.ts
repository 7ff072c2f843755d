import { isDeepStrictEqual } from "node:util";
import { systemActor } from "@/lib/access/actor";
import { applyManifest, type Change } from "@/lib/manifest/apply";
import { readManifest } from "@/lib/manifest/manifest";
import { transaction } from "@/lib/platform/database";
import { tenantForCommand } from "@/lib/setup/tenant";
import { withInstallation } from "../installation";
import { type CommandContext, MANIFEST_TRANSACTION } from "./command";

export function describeChange({ kind, name, created, changed }: Change): string {
  const subject = name ? `${kind} ${name}` : kind;
  return created ? `create ${subject}` : `update ${subject}: ${changed.join(", ")}`;
}

/** A field that is in neither view, such as a secret, has only its name on the line above. */
function differences(path: string, before: unknown, after: unknown): string[] {
  if (isDeepStrictEqual(before, after)) return [];
  const isRecord = (value: unknown): value is Record<string, unknown> =>
    typeof value === "object" && value !== null && !Array.isArray(value);
  if (isRecord(before) && isRecord(after)) {
    return Object.keys({ ...before, ...after }).flatMap((key) =>
      differences(`${path}.${key}`, before[key], after[key]),
    );
  }
  const lineFor = (sign: string, value: unknown) =>
    value === undefined ? [] : [`  ${sign} ${path}: ${JSON.stringify(value)}`];
  return [...lineFor("-", before), ...lineFor("+", after)];
}

export async function apply(
  { config, tenant }: CommandContext,
  file: string,
  dryRun: boolean,
): Promise<void> {
  const manifest = await readManifest(file);
  await withInstallation(config, { migrates: dryRun ? "if_empty" : "always" }, async () => {
    // A dry run does all the work and then rolls it back, so it meets every refusal that a real run would.
    const changes = await transaction(
      async (tx) => applyManifest(tx, systemActor(await tenantForCommand(tx, tenant)), manifest),
      { ...MANIFEST_TRANSACTION, rollBack: dryRun },
    );
    // At once, because a generated secret exists nowhere else.
    report(changes, dryRun);
  });
}

function report(changes: Change[], dryRun: boolean): void {
  for (const change of changes) {
    const { changed, before = {}, after = {}, generated } = change;
    console.log(describeChange(change));
    if (generated && !dryRun) console.log(`  generated secret, shown only now: ${generated}`);
    if (!dryRun) continue;
    for (const line of changed.flatMap((field) =>
      differences(field, Reflect.get(before, field), Reflect.get(after, field)),
    ))
      console.log(line);
  }
  const count = changes.length === 1 ? "1 change" : `${changes.length} changes`;
  if (changes.length === 0) console.log("Nothing to change.");
  else console.log(dryRun ? `Dry run: ${count}, not applied.` : `Applied ${count}.`);
}
