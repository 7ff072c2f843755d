import { AddressField, HostedForm, PasswordField, TextInput } from "@/components/hosted/form";
import { HostedCard } from "@/components/hosted/hosted-card";
import { setupState } from "@/lib/setup/owner";
import { hostedWording, pageContext } from "../../page-context";

export default async function SetupPage() {
  const { tenant, query } = await pageContext();
  const { t, typed, errorFor } = await hostedWording();
  const state = await setupState(tenant, query.token ?? "");

  if (state !== "open") {
    const wording = state === "done" ? "done" : "needsLink";
    return (
      <HostedCard t={t} title={t(`setup.${wording}Title`)} lead={t(`setup.${wording}Body`)}>
        <a href="/login" className="button button-secondary">
          {t("common.signIn")}
        </a>
      </HostedCard>
    );
  }

  const firstToFill = ["name", "email", "password"].find(errorFor) ?? "name";
  return (
    <HostedCard t={t} title={t("setup.title")} lead={t("setup.subtitle")} error={errorFor("form")}>
      <HostedForm action="/setup/submit" hidden={{ token: query.token }}>
        <TextInput
          name="name"
          label={t("setup.name")}
          error={errorFor("name")}
          autoComplete="name"
          required
          autoFocus={firstToFill === "name"}
          defaultValue={typed.name}
        />
        <AddressField
          t={t}
          value={typed.email}
          error={errorFor("email")}
          autoFocus={firstToFill === "email"}
        />
        <PasswordField t={t} isNew error={errorFor("password")} autoFocus={firstToFill === "password"} />
        <button className="button button-primary mt-2">{t("setup.submit")}</button>
      </HostedForm>
    </HostedCard>
  );
}
