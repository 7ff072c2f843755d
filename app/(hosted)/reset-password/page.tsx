import { redirect } from "next/navigation";
import { resettingUser } from "@/lib/sign-in/methods/password-reset";
import { tenantUrl } from "@/lib/tenants/tenant";
import { pageContext } from "../../page-context";
import { requireStep } from "../current-step";
import { UnusableLink } from "../message-pages";
import { NewPasswordForm } from "./new-password-form";

/** Reached by a link, or as a step of a sign-in whose password must be changed. */
export default async function ResetPasswordPage() {
  const { tenant, query } = await pageContext();
  if (query.attempt) {
    const { step, hidden } = await requireStep("password_change");
    return <NewPasswordForm user={step.user} hidden={hidden} reason="required" />;
  }
  if (!query.token) redirect(tenantUrl(tenant, "/forgot-password"));

  const user = await resettingUser(tenant, query.token);
  if (!user) return <UnusableLink anew="/forgot-password" />;
  return (
    <NewPasswordForm
      user={user}
      hidden={{ token: query.token, ui_locales: query.ui_locales }}
      reason="recovery"
    />
  );
}
