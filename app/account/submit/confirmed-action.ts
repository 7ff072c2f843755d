import { unlinkOwnAccount } from "@/lib/account/linked-accounts";
import { deleteOwnAccount } from "@/lib/account/own-data";
import { removePassword } from "@/lib/account/password";
import { removePhone } from "@/lib/account/profile";
import { accountForm, doneAt, showRecoveryCodes } from "@/lib/http/account-form";
import { CodeForm } from "@/lib/http/journey-form";
import { removeFactor, removePasskey } from "@/lib/mfa/manage";
import { regenerateRecoveryCodes } from "@/lib/mfa/recovery-codes";
import { confirm } from "@/lib/mfa/step-up";
import { badRequest } from "@/lib/platform/errors";
import { validate } from "@/lib/platform/validation";
import { withoutAccount } from "@/lib/sessions/accounts";

/** The form of /account/confirm. */
export const confirmedAction = accountForm({
  page: "/account/confirm",
  carry: ["action", "id"],
  async handle(self, { browser, fields }) {
    const removed = doneAt(self, "/account/security", "removed");
    switch (fields.action) {
      case "password":
        await removePassword(await confirm(self));
        return removed;
      case "passkey":
        await removePasskey(await confirm(self), fields.id ?? "");
        return removed;
      case "provider":
        await unlinkOwnAccount(await confirm(self), fields.id ?? "");
        return removed;
      case "totp":
        await removeFactor(self, "totp", validate(CodeForm, fields).code);
        return removed;
      case "email":
      case "sms":
        await removeFactor(self, fields.action, undefined);
        return removed;
      case "phone":
        await removePhone(await confirm(self));
        return doneAt(self, "/account/profile", "removed");
      case "recoveryCodes":
        return showRecoveryCodes(self, browser, await regenerateRecoveryCodes(await confirm(self)));
      case "account":
        await deleteOwnAccount(await confirm(self));
        return { ...doneAt(self, "/logout", "accountDeleted"), browser: withoutAccount(browser) };
      default:
        throw badRequest("There is no such action.");
    }
  },
});
