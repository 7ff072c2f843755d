import { html } from "hono/html";
import { type Catalogue, describeDuration, type Locale, translator } from "@/lib/i18n/messages";
import type { Tenant } from "@/lib/tenants/tenant";
import { designFor, type MailLook, mailLookOf } from "@/lib/themes/theme";

export type MessageKind = keyof Catalogue["mail"]["kinds"];

export interface Message {
  kind: MessageKind;
  /** An email address or a phone number. */
  to: string;
  locale: Locale;
  /** The app that the person is signing in to. Without one, the message speaks for the tenant. */
  appName?: string | undefined;
  /** Of that app's theme. Without one, the tenant's default. */
  themeId?: string | null | undefined;
  /** For a test of a theme that is not saved yet. */
  look?: MailLook;
  link?: string | undefined;
  code?: string | undefined;
  /** Of the link or the code, in seconds. */
  lifetime?: number;
  /** Another address that the text names. */
  address?: string;
}

export interface Mail {
  to: string;
  /** The sender's name, unless MAIL_FROM has one. */
  senderName: string;
  subject: string;
  text: string;
  html: string;
}

/** A name is one line, so that it can pass for no other part of a message. */
function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, " ");
}

function wordsOf(message: Message, tenantName: string) {
  const t = translator(message.locale);
  const { kind, code, link, lifetime } = message;
  const values = { app: oneLine(message.appName ?? tenantName), address: message.address ?? "" };
  return {
    app: values.app,
    subject: t(`mail.kinds.${kind}.subject`, values),
    body: t(`mail.kinds.${kind}.body`, values),
    codeLine: code && t("mail.code", { code }),
    action: link && t(`mail.actions.${ACTIONS[kind] ?? "review"}`),
    expiry: lifetime && t("mail.expiry", { duration: describeDuration(t, lifetime) }),
    closing: t(`mail.closings.${CLOSINGS[kind] ?? "notice"}`),
  };
}

// A kind that is in neither table is a notice of a change.
const ACTIONS: Partial<Record<MessageKind, keyof Catalogue["mail"]["actions"]>> = {
  invitation: "accept",
  verification: "confirm",
  alreadyRegistered: "signIn",
  passwordReset: "reset",
  passwordless: "signIn",
  emailChange: "confirm",
  emailChangeRequested: "cancel",
};
const CLOSINGS: Partial<Record<MessageKind, keyof Catalogue["mail"]["closings"]>> = {
  invitation: "unexpected",
  verification: "ignore",
  alreadyRegistered: "ignore",
  passwordReset: "ignore",
  passwordless: "ignore",
  emailChange: "ignore",
  addressTaken: "ignore",
  contactCode: "ignore",
  secondStep: "password",
  emailChangeRequested: "password",
  // No reset reaches this address any more.
  emailChanged: "admin",
  accountDeleted: "admin",
};

export function composeSms(message: Message, tenantName: string): string {
  const { subject, body, codeLine } = wordsOf(message, tenantName);
  // Senders pay by length, so the body comes only where nothing else explains the message.
  const isBare = message.lifetime === undefined;
  return [subject, isBare && body, codeLine, message.link].filter(Boolean).join("\n");
}

export async function composeMail(message: Message, tenant: Tenant): Promise<Mail> {
  const tenantName = tenant.name;
  const look = message.look ?? mailLookOf(tenant, await designFor(tenant, message.themeId));
  const words = wordsOf(message, tenantName);
  const { subject, body, codeLine, action, expiry, closing } = words;
  const paragraphs = [body, codeLine, action && `${action}\n${message.link}`, expiry, closing];
  return {
    to: message.to,
    senderName: oneLine(tenantName),
    subject,
    text: `${paragraphs.filter(Boolean).join("\n\n")}\n`,
    html: (await layout(message, words, look)).toString(),
  };
}

/** `html` escapes every value. */
function layout({ locale, code, link }: Message, words: ReturnType<typeof wordsOf>, look: MailLook) {
  const {
    background: canvas,
    surface,
    border: line,
    text: ink,
    mutedText: muted,
    accent,
    onAccent,
    accentText,
    radius,
    font,
    logo,
  } = look;
  const styles = {
    page: `margin:0;padding:32px 16px;background:${canvas};color:${ink};font-family:${font};font-size:15px;line-height:1.6`,
    card: `width:100%;max-width:480px;background:${surface};color:${ink};border:1px solid ${line};border-radius:${2 * radius}px`,
    brand: `margin:0 0 20px;font-weight:600;color:${accentText}`,
    heading: "margin:0 0 12px;font-size:20px;line-height:1.3",
    code: `margin:24px 0;padding:14px;border-radius:${radius}px;background:${canvas};text-align:center;font:600 28px monospace;letter-spacing:6px`,
    button: `display:block;margin:24px 0;padding:11px 18px;border-radius:${radius}px;background:${accent};color:${onAccent};font-weight:600;text-align:center;text-decoration:none`,
    note: `margin:24px 0 0;padding-top:20px;border-top:1px solid ${line};font-size:13px;color:${muted}`,
  };
  return html`<!doctype html>
    <html lang="${locale}">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${words.subject}</title>
      </head>
      <body style="${styles.page}">
        <table role="presentation" align="center" style="${styles.card}">
          <tr>
            <td style="padding:32px">
              <p style="${styles.brand}">
                ${logo ? html`<img src="${logo}" alt="${words.app}" height="36" />` : words.app}
              </p>
              <h1 style="${styles.heading}">${words.subject}</h1>
              <p style="margin:0">${words.body}</p>
              ${code && html`<p style="${styles.code}">${code}</p>`}
              ${link && html`<a href="${link}" style="${styles.button}">${words.action}</a>`}
              <p style="${styles.note}">${words.expiry} ${words.closing}</p>
            </td>
          </tr>
        </table>
      </body>
    </html>`;
}
