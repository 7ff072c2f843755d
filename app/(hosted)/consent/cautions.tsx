// What a person must check before they trust a request whose name proves nothing.
import { RICH_TEXT } from "@/components/hosted/hosted-card";
import { Notice } from "@/components/ui/notice";
import type { Translator } from "@/lib/i18n/messages";
import { isLoopbackHost } from "@/lib/platform/network";

/** Any program can claim a loopback port or a scheme, so neither is shown as if it named a site. */
export function Destination({ t, redirectUri }: { t: Translator; redirectUri: string }) {
  const { protocol, host, hostname } = new URL(redirectUri);
  const isWeb = protocol === "https:" || protocol === "http:";
  if (!isWeb) return t.rich("consent.destinationScheme", { ...RICH_TEXT, scheme: protocol });
  const key = isLoopbackHost(hostname) ? "consent.destinationLocal" : "consent.destination";
  return t.rich(key, { ...RICH_TEXT, host });
}

interface SelfRegisteredProps {
  t: Translator;
  redirectUri: string;
  /** The address of its metadata document, if it has one. */
  document: string | undefined;
}

export function SelfRegisteredCaution({ t, redirectUri, document }: SelfRegisteredProps) {
  return (
    <Notice tone="warning">
      <div className="grid grid-cols-1 gap-2 [&_strong]:font-semibold">
        <p>{t("consent.selfRegistered")}</p>
        {document && <p>{t.rich("consent.publishedBy", { ...RICH_TEXT, host: new URL(document).host })}</p>}
        <p>
          <Destination t={t} redirectUri={redirectUri} />
        </p>
      </div>
    </Notice>
  );
}

/** RFC 8628 §5.4: the code may be that of someone else's device. */
export function DeviceCaution({ t, userCode }: { t: Translator; userCode: string }) {
  return (
    <div className="grid grid-cols-1 gap-3">
      <div className="rounded-xl border bg-sunken px-4 py-3 text-center">
        <p className="text-small text-muted">{t("device.compare")}</p>
        <p className="mt-1 font-mono text-2xl font-semibold tracking-[0.15em]">{userCode}</p>
      </div>
      <Notice tone="warning">{t("device.warning")}</Notice>
    </div>
  );
}
