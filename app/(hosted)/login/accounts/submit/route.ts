import { browserEndpoint } from "@/lib/http/browser-endpoint";
import { answerStep } from "@/lib/http/hosted-form";
import { continueUrl } from "@/lib/sign-in/advance";
import { chooseAccount } from "@/lib/sign-in/steps";

export const POST = browserEndpoint({
  handle: (navigation) =>
    answerStep(navigation, async (attempt) => {
      const { visit, browser, form } = navigation;
      return {
        browser: await chooseAccount(visit.tenant, browser, attempt, form.get("session") ?? ""),
        destination: continueUrl(visit.tenant, attempt.id),
      };
    }),
});
