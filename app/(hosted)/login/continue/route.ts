import { browserEndpoint } from "@/lib/http/browser-endpoint";
import { answerStep } from "@/lib/http/hosted-form";
import { advance } from "@/lib/sign-in/advance";

export const GET = browserEndpoint({
  handle: (navigation) =>
    answerStep(navigation, (attempt) => advance(navigation.visit, navigation.browser, attempt)),
});
