import { z } from "zod";
import {
  confirmEmailChange,
  requestEmailChange,
  resendEmailChange,
  withdrawEmailChange,
} from "@/lib/account/email-change";
import { confirmWithPassword } from "@/lib/account/password";
import { ProfilePatch, updateProfile } from "@/lib/account/profile";
import { accountForm, doneAt } from "@/lib/http/account-form";
import { CodeForm } from "@/lib/http/journey-form";
import { unusableLink } from "@/lib/links/links";
import { confirmPhone, pendingContact, sendContactCode } from "@/lib/mfa/message-factor";
import { confirm } from "@/lib/mfa/step-up";
import { validate } from "@/lib/platform/validation";
import { withoutAccount } from "@/lib/sessions/accounts";
import { TypedPassword } from "@/lib/sign-in/methods/password";
import { tenantUrl } from "@/lib/tenants/tenant";
import { Email, Phone } from "@/lib/users/schema";

const EmailForm = z.object({ newEmail: Email, currentPassword: TypedPassword.optional() });

export const PROFILE_FORMS = {
  profile: accountForm({
    page: "/account/profile",
    keep: ["name", "username", "locale"],
    async handle(self, { form }) {
      // An empty field clears its value, and one that the page did not have is left alone.
      const present = ["name", "username", "locale"].filter((name) => form.has(name));
      await updateProfile(
        self,
        validate(ProfilePatch, Object.fromEntries(present.map((name) => [name, form.get(name)]))),
      );
      return doneAt(self, "/account/profile", "saved");
    },
  }),

  email: accountForm({
    page: "/account/email",
    keep: ["newEmail"],
    async handle(self, { browser, fields }) {
      const { newEmail, currentPassword } = validate(EmailForm, fields);
      await requestEmailChange(await confirmWithPassword(self, browser, currentPassword), newEmail);
      return doneAt(self, "/account/profile", "emailChangeSent");
    },
  }),

  "resend-email": accountForm({
    page: "/account/profile",
    async handle(self, { fields }) {
      await resendEmailChange(self, fields.newEmail ?? "");
      return doneAt(self, "/account/profile", "sentAgain");
    },
  }),

  "cancel-email": accountForm({
    page: "/account/profile",
    async handle(self) {
      await withdrawEmailChange(self);
      return doneAt(self, "/account/profile", "emailChangeCanceled");
    },
  }),

  "confirm-email": accountForm({
    page: "/account/confirm-email",
    carry: ["link"],
    async handle(self, { browser, fields }) {
      if (!(await confirmEmailChange(self, fields.token ?? ""))) throw unusableLink();
      return { ...doneAt(self, "/login", "emailChanged"), browser: withoutAccount(browser) };
    },
  }),

  phone: accountForm({
    page: "/account/phone",
    keep: ["phone"],
    async handle(signedIn, { fields }) {
      const self = await confirm(signedIn);
      if (fields.do !== "send") {
        await confirmPhone(self, validate(CodeForm, fields).code);
        return doneAt(self, "/account/profile", "saved");
      }
      const notice = (await pendingContact(self, "sms")) && "sentAgain";
      await sendContactCode(self, validate(z.object({ phone: Phone }), fields).phone);
      return { destination: tenantUrl(self.tenant, "/account/phone", { notice }) };
    },
  }),
};
