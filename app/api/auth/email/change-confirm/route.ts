import { z } from "zod";
import { confirmEmailChange } from "@/lib/account/email-change";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { Accepted, LinkToken } from "@/lib/http/auth-schemas";
import { withoutAccount } from "@/lib/sessions/accounts";

export const POST = accountEndpoint({
  summary: "Confirm the new email address, and end every session",
  body: z.object({ token: LinkToken }),
  response: Accepted.extend({ changed: z.boolean() }),
  async handle({ self, browser, body }) {
    if (!(await confirmEmailChange(self, body.token))) {
      return { data: { changed: false, msg: "The change was canceled from the old address." } };
    }
    return {
      data: { changed: true, msg: "The address has been changed. Sign in again." },
      browser: withoutAccount(browser),
    };
  },
});
