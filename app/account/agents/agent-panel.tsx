import { Bot } from "lucide-react";
import { ActionLink } from "@/components/account/panel";
import { Permission } from "@/components/hosted/permission";
import { Badge } from "@/components/ui/badge";
import type { Agent } from "@/lib/account/agents";
import type { Translator } from "@/lib/i18n/messages";
import { hasAccess, scopeInWords } from "./agent";

const TONES = {
  off: "neutral",
  unready: "neutral",
  trusted: "warning",
  authorized: "success",
  waiting: "neutral",
} as const;

function standingOf({ isActive, requireConsent, scopes, authorizedScopes }: Agent): keyof typeof TONES {
  if (!isActive) return "off";
  if (scopes.length === 0) return "unready";
  if (!requireConsent) return "trusted";
  return authorizedScopes ? "authorized" : "waiting";
}

export function AgentPanel({ t, agent }: { t: Translator; agent: Agent }) {
  const { name, authorizedScopes } = agent;
  const standing = standingOf(agent);
  const query = new URLSearchParams({ id: agent.clientId }).toString();
  const scopes = agent.scopes.filter((scope) => authorizedScopes?.includes(scope.name) ?? true);
  const firstChoice = agent.requireConsent ? t("portal.agents.authorize") : t("portal.agents.limit");
  const mayAct = agent.isActive && hasAccess(agent);
  return (
    <section className="panel">
      <div className="flex flex-wrap items-center gap-x-4 gap-y-3 px-5 py-4">
        <span className="choice-icon self-start">
          <Bot aria-hidden />
        </span>
        <div className="min-w-48 flex-1 wrap-anywhere">
          <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
            <h2 className="text-title font-semibold">{name}</h2>
            <Badge tone={TONES[standing]}>{t(`portal.agents.${standing}`)}</Badge>
          </div>
          <p className="mt-0.5 text-small leading-relaxed text-muted">{t(`portal.agents.${standing}Hint`)}</p>
        </div>
        <div className="flex flex-wrap gap-2 max-sm:ml-12">
          {agent.isActive && agent.scopes.length > 0 && (
            <ActionLink
              href={`/account/agents/authorize?${query}`}
              label={authorizedScopes ? t("common.change") : firstChoice}
              about={name}
            />
          )}
          {hasAccess(agent) && (
            <ActionLink
              href={`/account/agents/revoke?${query}`}
              label={agent.requireConsent ? t("portal.privacy.revoke") : t("portal.agents.reset")}
              about={name}
              isDestructive
            />
          )}
        </div>
      </div>
      {agent.isActive && scopes.length > 0 && (
        <div className="border-t px-5 py-4 text-small">
          <h3 className="font-medium">{mayAct ? t("portal.agents.may") : t("portal.agents.could")}</h3>
          <ul
            className={`mt-2 grid gap-x-6 gap-y-1.5 sm:grid-cols-2 ${mayAct ? "" : "list-inside list-disc text-muted"}`}
          >
            {scopes.map(({ name: scope }) =>
              mayAct ? (
                <Permission key={scope}>{scopeInWords(t, agent, scope)}</Permission>
              ) : (
                <li key={scope} className="wrap-anywhere">
                  {scopeInWords(t, agent, scope)}
                </li>
              ),
            )}
          </ul>
        </div>
      )}
    </section>
  );
}
