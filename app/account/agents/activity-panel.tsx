import { Ban, Bot } from "lucide-react";
import { Panel, Row } from "@/components/account/panel";
import { Badge } from "@/components/ui/badge";
import { LocalTime } from "@/components/ui/local-time";
import type { Agent, AgentActivity } from "@/lib/account/agents";
import type { Locale, Translator } from "@/lib/i18n/messages";
import { scopeInWords } from "./agent";

const SHOWN_AT_FIRST = 10;

interface ActivityPanelProps {
  t: Translator;
  locale: Locale;
  agents: Agent[];
  activity: AgentActivity[];
}

export function ActivityPanel({ t, locale, agents, activity }: ActivityPanelProps) {
  const rows = activity.map(({ at, agentClientId, name, granted, refusal, app, scopes, apis }, index) => {
    const agent = agents.find(({ clientId }) => clientId === agentClientId);
    return (
      <Row
        key={index}
        icon={granted ? <Bot aria-hidden /> : <Ban aria-hidden />}
        title={name}
        badge={
          <Badge tone={granted ? "success" : "danger"}>
            {granted ? t("portal.agents.granted") : t("portal.agents.refused")}
          </Badge>
        }
        facts={[
          <LocalTime key="at" date={at} locale={locale} withTime />,
          app && t("portal.agents.through", { app }),
          refusal && t(`portal.agents.refusals.${refusal}`),
          ...apis,
          ...scopes.map((scope) => scopeInWords(t, agent, scope)),
        ]}
      />
    );
  });
  return (
    <Panel
      title={t("portal.agents.activity")}
      description={rows.length > 0 ? t("portal.agents.activityHint") : t("portal.agents.noActivity")}
    >
      <ul>{rows.slice(0, SHOWN_AT_FIRST)}</ul>
      {rows.length > SHOWN_AT_FIRST && (
        <details>
          <summary className="cursor-pointer border-t px-5 py-3.5 text-small font-medium">
            {t("portal.agents.earlier")}
          </summary>
          <ul>{rows.slice(SHOWN_AT_FIRST)}</ul>
        </details>
      )}
    </Panel>
  );
}
