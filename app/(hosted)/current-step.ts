import { redirect } from "next/navigation";
import { isMismatchError } from "@/lib/oauth/errors";
import { continueUrl } from "@/lib/sign-in/advance";
import { findAttempt } from "@/lib/sign-in/attempt";
import { nextStep, type Step } from "@/lib/sign-in/next-step";
import { tenantUrl } from "@/lib/tenants/tenant";
import { pageContext } from "../page-context";

/** The attempt in the page's address, if `name` is its next step. Otherwise the browser is sent on. */
export async function requireStep<Name extends Step["name"]>(name: Name) {
  const { tenant, browser, query } = await pageContext();
  const { attempt: id, client_slug } = query;
  const { state, attempt } = await findAttempt(tenant, browser, id ?? "");
  if (state !== "open") redirect(tenantUrl(tenant, "/login", { attempt: id, client_slug }));

  const step = await nextStep(tenant, browser, attempt).catch((error: unknown) => {
    // The client has changed meanwhile, which the next address explains.
    if (isMismatchError(error)) return undefined;
    throw error;
  });
  if (step?.name !== name) redirect(continueUrl(tenant, attempt.id));
  return { attempt, step: step as Extract<Step, { name: Name }>, hidden: { attempt: id, client_slug } };
}
