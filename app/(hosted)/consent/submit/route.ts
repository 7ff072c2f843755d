import { browserEndpoint } from "@/lib/http/browser-endpoint";
import { answerStep } from "@/lib/http/hosted-form";
import { allowClient, switchAccount } from "@/lib/sign-in/steps";

export const POST = browserEndpoint({
  handle: (navigation) =>
    answerStep(navigation, async (attempt) => {
      const { visit, browser, form } = navigation;
      if (form.get("answer") === "allow") await allowClient(visit, browser, attempt, form.get("user") ?? "");
      if (form.get("answer") === "switch") await switchAccount(visit.tenant, browser, attempt);
    }),
});
