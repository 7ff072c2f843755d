import { hostedWording, pageContext } from "@/app/page-context";
import { HostedCard } from "@/components/hosted/hosted-card";
import type { GatewayProblem } from "@/lib/gateway/sign-in";
import { gatewayAppOf } from "@/lib/gateway/ticket";
import { clip } from "@/lib/platform/validation";
import { clientOfJourney } from "@/lib/sign-in/journey";

const PROBLEMS: GatewayProblem[] = ["denied", "cookies", "failed", "address"];

/** Why the gateway did not let someone through to an app. */
export default async function GatewayPage() {
  const { tenant, query } = await pageContext();
  const { t } = await hostedWording();
  const app = gatewayAppOf(await clientOfJourney(tenant, { clientSlug: clip(query.client_slug, 64) }));
  const problem = PROBLEMS.find((name) => name === query.problem) ?? "failed";
  return (
    <HostedCard
      t={t}
      title={app ? t("gateway.title", { app: app.client.name }) : t("gateway.unknownTitle")}
      lead={t(`gateway.${problem}`)}
    >
      <div className="grid gap-3">
        {app && (
          <a href={app.origin} className="button button-primary">
            {t("errorPage.tryAgain")}
          </a>
        )}
        <a
          href={problem === "denied" ? "/login/start?intent=choose" : "/"}
          className="button button-secondary"
        >
          {problem === "denied" ? t("consent.switchAccount") : t("common.goHome", { tenant: tenant.name })}
        </a>
      </div>
    </HostedCard>
  );
}
