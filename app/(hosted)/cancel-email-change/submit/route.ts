import { cancelEmailChange } from "@/lib/account/email-change";
import { hostedForm } from "@/lib/http/hosted-form";
import { clip } from "@/lib/platform/validation";
import { tenantUrl } from "@/lib/tenants/tenant";

export const POST = hostedForm({
  page: "/cancel-email-change",
  carry: ["token", "ui_locales"],
  async handle({ visit, fields }) {
    await cancelEmailChange(visit, fields.token ?? "");
    return {
      destination: tenantUrl(visit.tenant, "/cancel-email-change", {
        done: "1",
        ui_locales: clip(fields.ui_locales, 100),
      }),
    };
  },
});
