import { redirect } from "next/navigation";
import { HostedForm } from "@/components/hosted/form";
import { RICH_TEXT } from "@/components/hosted/hosted-card";
import { inspectEmailChange } from "@/lib/account/email-change";
import { DAY } from "@/lib/platform/clock";
import { defineSealedParameter } from "@/lib/platform/sealed-parameter";
import { tenantUrl } from "@/lib/tenants/tenant";
import { hostedWording, pageContext } from "../../page-context";
import { requireSignIn } from "../../require-sign-in";
import { TaskPage } from "../portal-page";

const PATH = "/account/confirm-email";

/** A sign-in stores the address that it returns to, which therefore must not hold the token in the clear. */
const changeLink = defineSealedParameter<string>("email-change", DAY);

export default async function ConfirmEmailPage() {
  const { tenant, query } = await pageContext();
  const { t } = await hostedWording();
  if (query.token)
    redirect(tenantUrl(tenant, PATH, { link: changeLink.seal(tenant.id, query.token.slice(0, 100)) }));
  const token = changeLink.open(tenant.id, query.link);
  const change = await inspectEmailChange(tenant, "email_change", token ?? "");
  if (!change || change.canceled) {
    return (
      <TaskPage
        title={t("link.unusableTitle")}
        lead={change ? t("emailChange.wasCanceled") : t("link.unusableBody")}
        back="/account/profile"
      >
        <a href="/account/email" className="button button-primary">
          {t("link.anew")}
        </a>
      </TaskPage>
    );
  }

  const { user } = (await requireSignIn()).self;
  const title = t("emailChange.title");
  if (user.id !== change.userId) {
    const returnTo = `${PATH}?link=${query.link}`;
    return (
      <TaskPage title={title} lead={t("emailChange.otherAccount")} back="/account">
        <a
          href={tenantUrl(tenant, "/login/start", { intent: "choose", returnTo })}
          className="button button-primary"
        >
          {t("account.switch")}
        </a>
      </TaskPage>
    );
  }
  return (
    <TaskPage
      title={title}
      lead={t.rich("emailChange.confirmLead", { ...RICH_TEXT, address: change.to })}
      back="/account/profile"
    >
      <HostedForm action="/account/submit/confirm-email" hidden={{ user: user.id, token, link: query.link }}>
        <button className="button button-primary">{t("common.confirm")}</button>
      </HostedForm>
    </TaskPage>
  );
}
