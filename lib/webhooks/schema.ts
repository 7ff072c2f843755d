import { z } from "zod";
import { isSecureOrLoopback } from "@/lib/clients/uris";
import { EVENT_TYPES } from "@/lib/events/catalogue";
import { DAY, MINUTE } from "@/lib/platform/clock";
import { PageQuery } from "@/lib/platform/paging";
import { ignoring, optionalText, setOf, WebUrl } from "@/lib/platform/validation";
import { decodeSecret, SECRET_PREFIX } from "./signatures";

export const DEFAULT_OVERLAP = 10 * MINUTE;

function hasCredentials(text: string): boolean {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return Boolean(url?.username || url?.password);
}

const EndpointUrl = WebUrl.refine(isSecureOrLoopback, "Must be https, except on loopback.")
  .refine((url) => !hasCredentials(url), "Leave out the user name and password. Check the signature instead.")
  .refine((url) => !url.includes("#"), "Leave out the fragment (#).");

const Secret = z
  .string()
  .min(32)
  .max(512)
  .regex(/^[\x21-\x7e]*$/, "Use ASCII characters, and no spaces or line breaks.")
  .refine(
    (secret) => !secret.startsWith(SECRET_PREFIX) || decodeSecret(secret),
    `What follows ${SECRET_PREFIX} must be base64.`,
  );

export const NewWebhook = z.strictObject({
  url: EndpointUrl,
  events: setOf(z.enum(EVENT_TYPES)),
  clientId: optionalText(200),
  description: optionalText(200),
  secret: Secret.optional(),
  isActive: z.boolean().optional(),
});
export type NewWebhook = z.output<typeof NewWebhook>;

export const WebhookPatch = ignoring(
  ["id", "previousExpiresAt", "createdAt", "updatedAt"],
  NewWebhook.partial(),
);
export type WebhookPatch = z.output<typeof WebhookPatch>;

export const WebhookQuery = PageQuery.extend({ clientId: z.string().max(200).optional() });

export const WebhookView = z.object({
  id: z.string(),
  url: z.string(),
  events: z.array(z.string()),
  clientId: z.string().nullable(),
  description: z.string().nullable(),
  isActive: z.boolean(),
  /** Until when the secret that was replaced still signs. */
  previousExpiresAt: z.date().nullable(),
  createdAt: z.date(),
  updatedAt: z.date(),
});
export type WebhookView = z.output<typeof WebhookView>;

export const WebhookWithSecret = WebhookView.extend({ secret: z.string().optional() });

export const SecretRotation = z.object({
  overlap: z
    .int()
    .min(0)
    .max(90 * DAY)
    .default(DEFAULT_OVERLAP),
});
