import { z } from "zod";
import { revokeConsent } from "@/lib/account/apps";
import { changePassword } from "@/lib/account/password";
import { revokeOtherSessions, revokeSession } from "@/lib/account/sessions";
import { accountForm, doneAt } from "@/lib/http/account-form";
import { EnrollableParams } from "@/lib/http/auth-schemas";
import { PasskeyName, renamePasskey, setDefaultFactor } from "@/lib/mfa/manage";
import { NewPassword } from "@/lib/passwords/policy";
import { validate } from "@/lib/platform/validation";
import { TypedPassword } from "@/lib/sign-in/methods/password";

const PasswordForm = z.object({ currentPassword: TypedPassword.optional(), newPassword: NewPassword });

export const SECURITY_FORMS = {
  password: accountForm({
    page: "/account/password",
    async handle(self, { browser, fields }) {
      await changePassword(self, browser, validate(PasswordForm, fields));
      return doneAt(self, "/account/security", "passwordChanged");
    },
  }),

  "rename-passkey": accountForm({
    page: "/account/passkey",
    carry: ["id"],
    keep: ["name"],
    async handle(self, { fields }) {
      await renamePasskey(self, fields.id ?? "", validate(z.object({ name: PasskeyName }), fields).name);
      return doneAt(self, "/account/security", "saved");
    },
  }),

  "default-factor": accountForm({
    page: "/account/security",
    async handle(self, { fields }) {
      await setDefaultFactor(self, validate(EnrollableParams, fields).type);
      return doneAt(self, "/account/security", "saved");
    },
  }),

  "end-session": accountForm({
    page: "/account/sessions",
    async handle(self, { fields }) {
      await revokeSession(self, fields.id ?? "");
      return doneAt(self, "/account/sessions", "sessionEnded");
    },
  }),

  "end-others": accountForm({
    page: "/account/sessions",
    async handle(self) {
      await revokeOtherSessions(self);
      return doneAt(self, "/account/sessions", "othersEnded");
    },
  }),

  "revoke-consent": accountForm({
    page: "/account/privacy",
    async handle(self, { fields }) {
      await revokeConsent(self, fields.id ?? "");
      return doneAt(self, "/account/privacy", "consentRevoked");
    },
  }),
};
