import Link from "next/link";
import type { AuditEntryView } from "@/lib/audit-log/schema";
import { curlApostrophes } from "../../ui/apostrophes";
import { Badge } from "../../ui/badge";
import { CodeBlock, DisclosureRow, RowFacts } from "../disclosure-row";

const UNNAMED_ACTORS: Partial<Record<string, string>> = {
  system: "Portico",
  admin_token: "The admin token",
  provider: "A provider",
  trusted_issuer: "A trusted issuer",
  anonymous: "A visitor",
};

/** These ids are words that an admin chose, so they can stand in for a name. */
const READABLE_IDS = ["role", "theme"];

/** The entries of these hold their address, which still says which one it was once it is deleted. */
const ADDRESS_DETAILS: Partial<Record<string, string>> = { api: "identifier", trusted_issuer: "issuer" };

function addressOfUnnamedTarget({ target, targetType, names, metadata }: AuditEntryView): string | undefined {
  const detail = ADDRESS_DETAILS[targetType];
  const address = detail && target && !names[target] ? metadata[detail] : undefined;
  return typeof address === "string" ? address : undefined;
}

function actorOf({ actorType, actorId, names }: AuditEntryView): string {
  return names[`${actorType}:${actorId}`] ?? UNNAMED_ACTORS[actorType] ?? actorId ?? actorType;
}

/** Who did it, to whom and with what, and from where. */
function summaryOf(entry: AuditEntryView): string {
  const { actorType, actorId, targetType, targetId, names, ip } = entry;
  const others = Object.entries(names).flatMap(([key, name]) =>
    key === `${actorType}:${actorId}` ? [] : name,
  );
  if (targetId && READABLE_IDS.includes(targetType) && !names[`${targetType}:${targetId}`])
    others.unshift(targetId);
  const address = addressOfUnnamedTarget(entry);
  if (address) others.unshift(address);
  const parties = others.length > 0 ? `${actorOf(entry)} → ${others.join(", ")}` : actorOf(entry);
  return ip ? `${parties} · ${ip}` : parties;
}

/** A link to every entry with the same value. */
function filterLink(name: string, value: string | null, text = value) {
  if (!value) return null;
  return (
    <Link href={`/admin/audit?${new URLSearchParams({ [name]: value })}`} prefetch={false} className="link">
      {text}
    </Link>
  );
}

/** A rule that has been deleted has no name, and no page. */
function ruleLink({ target, targetType, targetId, names }: AuditEntryView) {
  if (targetType !== "access_rule" || !target || !names[target]) return null;
  return (
    <Link href={`/admin/access-rules/${targetId}`} prefetch={false} className="link">
      Open the rule
    </Link>
  );
}

export function EntryRow({ entry, mayReadRules }: { entry: AuditEntryView; mayReadRules: boolean }) {
  const { id, action, description, outcome, actorId, target, targetId, names, metadata } = entry;
  const title = (
    <>
      {curlApostrophes(description)}
      {outcome === "warn" && <Badge tone="warning">Warning</Badge>}
      {outcome === "danger" && <Badge tone="danger">Danger</Badge>}
      <code className="text-xs font-normal text-muted">{action}</code>
    </>
  );
  return (
    <DisclosureRow title={title} text={summaryOf(entry)} time={entry.createdAt}>
      <RowFacts
        facts={{
          Actor: filterLink("actorId", actorId, actorOf(entry)) ?? actorOf(entry),
          Target: filterLink(
            "targetId",
            targetId,
            (target && names[target]) ?? addressOfUnnamedTarget(entry) ?? target,
          ),
          Rule: mayReadRules && ruleLink(entry),
          "IP address": filterLink("ip", entry.ip),
          "User agent": entry.userAgent,
          Request: filterLink("search", entry.requestId),
          Entry: id,
        }}
      />
      {Object.keys(metadata).length > 0 && <CodeBlock>{JSON.stringify(metadata, null, 2)}</CodeBlock>}
    </DisclosureRow>
  );
}
