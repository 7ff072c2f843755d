import { redirect } from "next/navigation";
import { requireStep } from "@/app/(hosted)/current-step";
import { CancelSignIn } from "@/app/(hosted)/login/login-form";
import { hostedWording, pageContext } from "@/app/page-context";
import { AccountChip, HostedForm } from "@/components/hosted/form";
import { CardFooter, HostedCard } from "@/components/hosted/hosted-card";
import { ProviderButton, ScopeList } from "@/components/hosted/provider-button";
import { providerStartUrl } from "@/lib/sign-in/advance";

export default async function ConnectPage() {
  const { tenant, query } = await pageContext();
  const { attempt, step, hidden } = await requireStep("connect");
  // After a failure the page must stay, or the person could never read it.
  if (step.startsAtOnce && !query.feedback) redirect(providerStartUrl(tenant, attempt.id));

  const { t, errorFor } = await hostedWording();
  const names = { provider: step.provider.name };
  return (
    <HostedCard
      t={t}
      title={t("providers.connectTitle", names)}
      lead={
        step.client
          ? t("providers.connectLeadFor", { ...names, app: step.client.name })
          : t("providers.connectLead")
      }
      error={errorFor("form")}
    >
      <AccountChip person={step.session} />
      {Boolean(attempt.connection?.scopes.length) && (
        <p>
          <span className="font-medium">{t("providers.access", names)}</span>
          <ScopeList scopes={attempt.connection?.scopes ?? []} />
        </p>
      )}
      <HostedForm action="/login/provider/start" hidden={{ ...hidden, retry: errorFor("form") && "1" }}>
        <ProviderButton provider={step.provider}>{t("providers.continueWith", names)}</ProviderButton>
      </HostedForm>
      <CardFooter>
        <CancelSignIn />
      </CardFooter>
    </HostedCard>
  );
}
