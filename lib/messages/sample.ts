import { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { audit } from "@/lib/audit/audit";
import { LOCALES } from "@/lib/i18n/messages";
import { HOUR, MINUTE } from "@/lib/platform/clock";
import { transaction } from "@/lib/platform/database";
import { invalidField } from "@/lib/platform/errors";
import { defineRateLimit } from "@/lib/platform/rate-limit";
import { DEFAULT_DESIGN } from "@/lib/themes/design";
import { getTheme, patchedDesign } from "@/lib/themes/manage";
import { ThemePatch } from "@/lib/themes/schema";
import { designFor, mailLookOf } from "@/lib/themes/theme";
import { requireChannel } from "./channels";
import { composeMail } from "./compose";
import { sendMessage } from "./send";

const CONCEPTS = {
  "password-reset": "passwordReset",
  welcome: "verification",
  invitation: "invitation",
  "sign-in": "passwordless",
} as const;

export const SampleRequest = z.strictObject({
  themeId: z.string().max(64).nullable().optional(),
  /** Changes to the theme that are not saved yet. */
  theme: ThemePatch.optional(),
  emailConcept: z.enum(Object.keys(CONCEPTS) as (keyof typeof CONCEPTS)[]).default("password-reset"),
  locale: z.enum(LOCALES).default("en"),
  previewOnly: z.boolean().default(false),
});

const testSends = defineRateLimit("test-mail", { limit: 20, seconds: HOUR });

/** Its link leads to the start page, and its code opens nothing. */
export async function sampleMail(
  actor: Actor,
  request: z.output<typeof SampleRequest>,
  recipient: string | undefined,
) {
  const { tenant } = actor;
  const { themeId, theme = {}, emailConcept, locale, previewOnly } = request;
  requirePermission(actor, "themes:write");
  const saved = themeId
    ? await getTheme(actor, themeId)
    : ((await designFor(tenant, null)) ?? DEFAULT_DESIGN);
  const kind = CONCEPTS[emailConcept];
  const code = kind === "verification" || kind === "passwordless" ? "123456" : undefined;
  if (!previewOnly) {
    if (!recipient) throw invalidField("recipientEmail", "required", "This field is required.");
    requireChannel(tenant, "email");
    await testSends.spend([tenant.id]);
  }

  const message = await transaction(async (tx) => {
    const look = mailLookOf(tenant, await patchedDesign(tx, actor, saved, theme));
    const sample = {
      kind,
      to: recipient ?? "",
      locale,
      look,
      code,
      link: tenant.issuer,
      lifetime: kind === "invitation" ? tenant.settings.invitationTtl : 30 * MINUTE,
    };
    if (previewOnly) return sample;
    await sendMessage(tx, tenant, sample);
    await audit(tx, actor, { action: "theme.test_sent", targetId: themeId ?? null });
    return sample;
  });
  return { ...(await composeMail(message, tenant)), sent: !previewOnly };
}
