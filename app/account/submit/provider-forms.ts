import { linkWallet, revokeOwnProviderGrant } from "@/lib/account/linked-accounts";
import { beginLinking } from "@/lib/federation/begin";
import { accountForm, doneAt } from "@/lib/http/account-form";
import { walletOutputIn } from "@/lib/http/journey-form";
import { confirm } from "@/lib/mfa/step-up";
import { removeOwnAlias } from "@/lib/users/aliases";

export const PROVIDER_FORMS = {
  "link-provider": accountForm({
    page: "/account/security",
    handle: (self, { browser, fields }) => beginLinking(self, browser, fields.provider),
  }),

  "link-wallet": accountForm({
    page: "/account/wallet",
    async handle(self, { fields }) {
      await linkWallet(await confirm(self), walletOutputIn(fields));
      return doneAt(self, "/account/security", "accountLinked");
    },
  }),

  "revoke-provider-grant": accountForm({
    page: "/account/privacy",
    async handle(self, { fields }) {
      await revokeOwnProviderGrant(self, fields.id ?? "");
      return doneAt(self, "/account/privacy", "consentRevoked");
    },
  }),

  "remove-alias": accountForm({
    page: "/account/profile",
    async handle(self, { fields }) {
      await removeOwnAlias(self, fields.email ?? "");
      return doneAt(self, "/account/profile", "removed");
    },
  }),
};
