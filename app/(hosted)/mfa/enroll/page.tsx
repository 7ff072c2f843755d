import { redirect } from "next/navigation";
import { FactorChoice } from "@/components/hosted/factor-choice";
import { HostedForm } from "@/components/hosted/form";
import { CardFooter, HostedCard, RICH_TEXT } from "@/components/hosted/hosted-card";
import { enrollable } from "@/lib/mfa/enrolment";
import { factorsOf } from "@/lib/mfa/factors";
import { pendingContact } from "@/lib/mfa/message-factor";
import { type Enroller, enrollerAtStep } from "@/lib/sign-in/enrolment-step";
import { tenantUrl } from "@/lib/tenants/tenant";
import { mustProveAddress } from "@/lib/users/contact";
import { hostedWording, pageContext } from "../../../page-context";
import { requireStepUp } from "../../../require-sign-in";
import { pageJourney, requireStep } from "../../current-step";
import { MessageSetup, PasskeySetup, TotpSetup } from "./setups";

/** A step of a sign-in, or with no attempt, a page of the portal. */
export default async function EnrolmentPage() {
  const { visit, tenant, query } = await pageContext();
  const { t, notice, errorFor } = await hostedWording();
  const { href } = await pageJourney();
  const signIn = query.attempt ? await requireStep("enrolment") : undefined;
  const self: Enroller = signIn ? enrollerAtStep(visit, signIn.attempt, signIn.step) : await requireStepUp();
  if (mustProveAddress(tenant, self.user))
    redirect(tenantUrl(tenant, "/account/profile", { notice: "verifyFirst" }));

  const options = enrollable(self, await factorsOf(self.user.id));
  const wanted =
    query.type ?? (signIn?.step.proof.wantsPasskey && signIn.step.isOptional ? "passkey" : undefined);
  const type = options.find((option) => option === wanted);
  const hidden = { ...signIn?.hidden, type, user: self.user.id };
  const sentTo = type === "email" || type === "sms" ? await pendingContact(self, type) : undefined;
  const lead = sentTo
    ? t.rich("mfa.leads.sent", { ...RICH_TEXT, address: sentTo })
    : t(`enrol.leads.${type ?? (signIn ? "required" : "choose")}`);

  return (
    <HostedCard
      t={t}
      title={t(`enrol.titles.${type ?? "choose"}`)}
      lead={lead}
      notice={notice}
      error={errorFor("form")}
    >
      {!type && (
        <div className="choices">
          {options.map((option) => (
            <a key={option} href={href("/mfa/enroll", { type: option })}>
              <FactorChoice t={t} factor={option} withHint />
            </a>
          ))}
        </div>
      )}
      {type === "totp" && <TotpSetup self={self} hidden={hidden} />}
      {type === "passkey" && <PasskeySetup self={self} hidden={hidden} />}
      {(type === "email" || type === "sms") && (
        <MessageSetup self={self} hidden={hidden} channel={type} sentTo={sentTo} />
      )}

      <CardFooter>
        {type && signIn && !signIn.step.isOptional && (
          <a href={href("/mfa/enroll")} className="link">
            {t("enrol.another")}
          </a>
        )}
        {signIn ? (
          <HostedForm
            action={signIn.step.isOptional ? "/mfa/enroll/submit" : "/login/restart"}
            hidden={hidden}
          >
            <button name="do" value="skip" className="link-quiet">
              {signIn.step.isOptional ? t("enrol.skip") : t("common.backToSignIn")}
            </button>
          </HostedForm>
        ) : (
          <a href="/account/security" className="link-quiet">
            {t("common.cancel")}
          </a>
        )}
      </CardFooter>
    </HostedCard>
  );
}
