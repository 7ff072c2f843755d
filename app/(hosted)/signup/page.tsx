import { offersSignUp } from "@/lib/sign-in/registration";
import { hostedWording, pageContext } from "../../page-context";
import { pageJourney } from "../current-step";
import { Unavailable } from "../message-pages";
import { SignUpForm } from "./sign-up-form";

export default async function SignUpPage() {
  const { tenant } = await pageContext();
  const { t } = await hostedWording();
  const { client } = await pageJourney();
  if (!offersSignUp(tenant, client))
    return <Unavailable title={t("signUp.closedTitle")} lead={t("signUp.closedBody")} />;

  return <SignUpForm />;
}
