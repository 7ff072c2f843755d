import { browserEndpoint } from "@/lib/http/browser-endpoint";
import { answerStep } from "@/lib/http/hosted-form";
import { signInAnew } from "@/lib/sign-in/steps";

export const POST = browserEndpoint({ handle: (navigation) => answerStep(navigation, signInAnew) });
