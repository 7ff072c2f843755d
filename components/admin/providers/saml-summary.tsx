import type { Actor } from "@/lib/access/actor";
import { type CertificateSummary, samlSummary } from "@/lib/providers/saml-summary";
import { curlApostrophes } from "../../ui/apostrophes";
import { Badge } from "../../ui/badge";
import { LocalTime } from "../../ui/local-time";
import { Notice } from "../../ui/notice";
import { Facts } from "../page-parts";

const STATUSES = {
  valid: <Badge tone="success">Valid</Badge>,
  expiring: <Badge tone="warning">Expires soon</Badge>,
  expired: <Badge tone="danger">Expired</Badge>,
};

function Certificates({ certificates }: { certificates: CertificateSummary[] }) {
  return (
    <ul aria-label="Signing certificates" className="divide-y rounded-lg border">
      {certificates.map(({ name, fingerprint, expiresAt, status }, index) => (
        <li key={index} className="grid grid-cols-1 gap-0.5 px-3.5 py-2.5">
          <div className="flex items-start justify-between gap-4">
            <p className="font-medium wrap-anywhere text-ink">{name}</p>
            {STATUSES[status]}
          </div>
          <p className="text-small">
            {status === "expired" ? "Ended on" : "Lasts until"} <LocalTime date={expiresAt} />
          </p>
          <code className="text-xs break-all">SHA-256 {fingerprint.replaceAll(":", "")}</code>
        </li>
      ))}
    </ul>
  );
}

/** It may have to fetch the metadata, so it belongs in a `Suspense`. */
export async function SamlSummary({ actor, id }: { actor: Actor; id: string }) {
  const summary = await samlSummary(actor, id);
  if ("failure" in summary)
    return <Notice tone="warning">The metadata could not be read. {curlApostrophes(summary.failure)}</Notice>;
  return (
    <Facts
      facts={{
        "Provider’s entity ID": <code className="wrap-anywhere">{summary.entityId}</code>,
        "People sign in at": <code className="wrap-anywhere">{summary.ssoUrl}</code>,
        Certificates: <Certificates certificates={summary.certificates} />,
      }}
    />
  );
}
