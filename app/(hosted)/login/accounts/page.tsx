import { ChevronRight, Plus } from "lucide-react";
import { HostedForm } from "@/components/hosted/form";
import { CardFooter, HostedCard } from "@/components/hosted/hosted-card";
import { Person } from "@/components/ui/person";
import { hostedWording } from "../../../page-context";
import { pageJourney, requireStep } from "../../current-step";
import { CancelSignIn } from "../login-form";

export default async function AccountChooserPage() {
  const { attempt, step, hidden } = await requireStep("account_choice");
  const { t } = await hostedWording();
  const { client } = await pageJourney();
  return (
    <HostedCard
      t={t}
      title={t("chooser.title")}
      lead={client ? t("chooser.leadFor", { app: client.name }) : t("chooser.lead")}
    >
      <HostedForm action="/login/accounts/submit" hidden={hidden}>
        <div className="choices">
          {step.accounts.map(({ session }) => (
            <button key={session.id} name="session" value={session.id}>
              <Person person={session} />
              <ChevronRight aria-hidden className="choice-arrow" />
            </button>
          ))}
          <button formAction="/login/restart">
            <span className="choice-icon rounded-full">
              <Plus aria-hidden />
            </span>
            <span className="font-medium">{t("consent.switchAccount")}</span>
          </button>
        </div>
      </HostedForm>
      <CardFooter>
        <a href="/logout" className="link">
          {t("common.signOut")}
        </a>
        {attempt.request && <CancelSignIn />}
      </CardFooter>
    </HostedCard>
  );
}
