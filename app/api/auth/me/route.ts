import { deleteOwnAccount } from "@/lib/account/own-data";
import { ProfilePatch, updateProfile } from "@/lib/account/profile";
import { accountEndpoint, authEndpoint, Deleted } from "@/lib/http/api-endpoint";
import { confirm } from "@/lib/mfa/step-up";
import { unauthenticated } from "@/lib/platform/errors";
import { withoutAccount } from "@/lib/sessions/accounts";
import { UserView } from "@/lib/users/schema";
import { signedInUser } from "@/lib/users/self";

export const GET = authEndpoint({
  summary: "Get the signed-in user",
  response: UserView,
  async handle({ visit, browser }) {
    const user = await signedInUser(visit.tenant, browser);
    if (!user) throw unauthenticated();
    return { data: user };
  },
});

export const PATCH = accountEndpoint({
  summary: "Change the name, the username or the language",
  body: ProfilePatch,
  response: UserView,
  handle: async ({ self, body }) => ({ data: await updateProfile(self, body) }),
});

export const DELETE = accountEndpoint({
  summary: "Delete the account",
  response: Deleted,
  async handle({ self, browser }) {
    await deleteOwnAccount(await confirm(self));
    return { data: { id: self.user.id }, browser: withoutAccount(browser) };
  },
});
