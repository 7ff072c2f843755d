import { browserEndpoint } from "@/lib/http/browser-endpoint";
import { advance } from "@/lib/sign-in/advance";
import { newAttempt, safeReturnTo } from "@/lib/sign-in/attempt";

/** Begins a sign-in to Portico's own pages that needs more than the login form: a step-up, or the chooser. */
export const GET = browserEndpoint({
  handle({ visit, browser, form }) {
    const intent = form.get("intent");
    const attempt = newAttempt({
      returnTo: safeReturnTo(form.get("returnTo")) ?? null,
      stepUp: intent === "step_up",
      choosing: intent === "choose",
    });
    return advance(visit, browser, attempt);
  },
});
