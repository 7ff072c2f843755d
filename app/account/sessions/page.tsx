import { CircleCheck, CircleX, Monitor, Smartphone } from "lucide-react";
import { ActionForm, Panel, Row } from "@/components/account/panel";
import { Badge } from "@/components/ui/badge";
import { LocalTime } from "@/components/ui/local-time";
import { signInHistory, SignInView } from "@/lib/account/history";
import { listSessions } from "@/lib/account/sessions";
import { catalogue, type Translator } from "@/lib/i18n/messages";
import { WALLET } from "@/lib/providers/identities";
import { providersOf } from "@/lib/providers/provider";
import type { Device } from "@/lib/sessions/device";
import { hostedWording } from "../../page-context";
import { requireSignIn } from "../../require-sign-in";
import { PortalPage } from "../portal-page";

export default function SessionsPage() {
  return (
    <PortalPage page="sessions">
      <Sessions />
      <History />
    </PortalPage>
  );
}

function deviceName(t: Translator, { browser, system }: Pick<Device, "browser" | "system">): string {
  if (browser && system) return t("portal.sessions.device", { browser, system });
  return browser ?? system ?? t("portal.sessions.unknownDevice");
}

async function Sessions() {
  const { self } = await requireSignIn();
  const { t, locale } = await hostedWording();
  const sessions = await listSessions(self);
  const user = self.user.id;
  return (
    <Panel
      title={t("portal.sessions.active")}
      action={
        sessions.length > 1 && (
          <ActionForm
            action="/account/submit/end-others"
            fields={{ user }}
            label={t("portal.sessions.endOthers")}
            isDestructive
          />
        )
      }
    >
      <ul>
        {sessions.map(({ id, current, isMobile, ipAddress, lastSeenAt, ...device }) => (
          <Row
            key={id}
            icon={isMobile ? <Smartphone aria-hidden /> : <Monitor aria-hidden />}
            title={deviceName(t, device)}
            badge={current && <Badge tone="accent">{t("portal.sessions.current")}</Badge>}
            facts={[
              ipAddress,
              t.rich("portal.lastUsed", {
                time: () => <LocalTime date={lastSeenAt} locale={locale} withTime />,
              }),
            ]}
          >
            {!current && (
              <ActionForm
                action="/account/submit/end-session"
                fields={{ user, id }}
                label={t("portal.sessions.end")}
                about={deviceName(t, device)}
              />
            )}
          </Row>
        ))}
      </ul>
    </Panel>
  );
}

async function History() {
  const { self } = await requireSignIn();
  const { t, locale } = await hostedWording();
  const words = catalogue(locale).portal.sessions;
  const named = (names: Record<string, string>, key: string | null) => (key ? names[key] : undefined);
  const methods = {
    ...Object.fromEntries(
      [WALLET, ...(await providersOf(self.tenant))].map(({ slug, name }) => [slug, name]),
    ),
    ...words.methods,
  };
  const how = ({ method, secondFactor }: SignInView) =>
    [...new Set([method, secondFactor])].flatMap((key) => named(methods, key) ?? []).join(" + ");

  return (
    <Panel title={words.history} description={words.historyHint}>
      <ul>
        {(await signInHistory(self, 10)).map((entry) => (
          <Row
            key={entry.id}
            icon={
              entry.success ? (
                <CircleCheck aria-hidden className="text-success-ink" />
              ) : (
                <CircleX aria-hidden className="text-danger-ink" />
              )
            }
            title={entry.success ? words.succeeded : (named(words.reasons, entry.reason) ?? words.failed)}
            badge={!entry.success && <Badge tone="warning">{words.failed}</Badge>}
            facts={[
              <LocalTime key="time" date={entry.createdAt} locale={locale} withTime />,
              how(entry),
              deviceName(t, entry),
              entry.ipAddress,
            ]}
          />
        ))}
      </ul>
    </Panel>
  );
}
