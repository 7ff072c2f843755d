import { isTranslatedError } from "@/lib/i18n/messages";
import { HOUR } from "@/lib/platform/clock";
import { type DomainError, isDomainError } from "@/lib/platform/errors";
import { defineSealedParameter } from "@/lib/platform/sealed-parameter";
import { clip } from "@/lib/platform/validation";
import { continueUrl } from "@/lib/sign-in/advance";
import { findAttempt, type StoredAttempt } from "@/lib/sign-in/attempt";
import { tenantUrl } from "@/lib/tenants/tenant";
import { browserEndpoint, type Navigation, type Onward } from "./browser-endpoint";

const MAX_KEPT_LENGTH = 300;
const MAX_CARRIED_LENGTH = 1100;

/** Why a form was refused, and what had been typed into it. */
export interface Feedback {
  /** Codes of the message catalogue, by field. `form` stands for the form as a whole. */
  errors: Partial<Record<string, string>>;
  values: Partial<Record<string, string>>;
  /** The account that the form was shown for, if it names one. */
  userId?: string | undefined;
  retryAfter?: number;
}

/** It travels in the page's address, so each tab has its own, and a reload posts nothing again. */
export const formFeedback = defineSealedParameter<Feedback>("feedback", HOUR);

export type Fields = Partial<Record<string, string>>;

export function filledFields(form: URLSearchParams): Fields {
  return Object.fromEntries([...form].filter(([, value]) => value !== ""));
}

export interface Submission extends Navigation {
  fields: Fields;
}

export interface HostedForm {
  /** The page that shows the form again after a refusal. */
  page: string;
  /** Hidden fields that go back into that page's address. */
  carry: string[];
  /** Fields that stay filled in. Never a password. */
  keep?: string[];
  handle: (submission: Submission) => Promise<Onward>;
}

/** The target of a plain HTML form, which works the same with and without JavaScript. */
export function hostedForm({ page, carry, keep = [], handle }: HostedForm) {
  return browserEndpoint({
    async handle(navigation) {
      const { tenant } = navigation.visit;
      const fields = filledFields(navigation.form);
      const pick = (names: string[], maxLength: number) =>
        Object.fromEntries(names.map((name) => [name, clip(fields[name], maxLength)]));
      try {
        return await handle({ ...navigation, fields });
      } catch (error) {
        if (!isDomainError(error)) throw error;
        const feedback = formFeedback.seal(tenant.id, {
          errors: errorCodes(error),
          // The page comes back for another account, which must not be offered what was typed for this one.
          values: error.code === "account_switched" ? {} : pick(keep, MAX_KEPT_LENGTH),
          userId: clip(fields.user, 100),
          retryAfter: error.extra.retryAfter,
        });
        return { destination: tenantUrl(tenant, page, { ...pick(carry, MAX_CARRIED_LENGTH), feedback }) };
      }
    },
  });
}

function errorCodes({ code, extra: { fields } }: DomainError): Feedback["errors"] {
  if (code === "invalid_credentials") return { password: code };
  if (code === "invalid_code") return { code };
  if (!fields) return { form: code };
  // A form sends only text, so the wrong type means that the field was left empty.
  const shown = (name: string, fieldCode: string) => {
    if (name === "phone" && fieldCode === "invalid_format") return "phone_format";
    return isTranslatedError(fieldCode) ? fieldCode : "required";
  };
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, shown(name, field.code)]));
}

/** Runs one step of the attempt that the request names. Unless the step says otherwise, the browser goes on. */
export async function answerStep(
  { visit: { tenant }, browser, form }: Navigation,
  answer: (attempt: StoredAttempt) => Promise<Onward | void>,
): Promise<Onward> {
  const id = clip(form.get("attempt"), 100) ?? "";
  const { state, attempt } = await findAttempt(tenant, browser, id);
  if (state === "open") return (await answer(attempt)) ?? { destination: continueUrl(tenant, id) };
  // The login page explains what became of the attempt.
  return {
    destination: tenantUrl(tenant, "/login", {
      attempt: id,
      client_slug: clip(form.get("client_slug"), 100),
    }),
  };
}
