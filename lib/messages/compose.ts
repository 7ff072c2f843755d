import { html } from "hono/html";
import { type Catalogue, describeDuration, type Locale, translator } from "@/lib/i18n/messages";

export type MessageKind = keyof Catalogue["mail"]["kinds"];

export interface Message {
  kind: MessageKind;
  /** An email address or a phone number. */
  to: string;
  locale: Locale;
  /** The app that the person is signing in to. Without one, the message speaks for the tenant. */
  appName?: string | undefined;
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

/** The light colours of the hosted pages. Mail programs know neither variables nor stylesheets. */
const COLOURS = { canvas: "#f8f8fa", line: "#e6e6eb", ink: "#18181d", muted: "#5d5e6c", accent: "#5145e5" };
const FONT = "font-family:Inter,-apple-system,'Segoe UI',Helvetica,Arial,sans-serif";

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
  verification: "confirm",
  alreadyRegistered: "signIn",
  passwordReset: "reset",
  passwordless: "signIn",
  emailChange: "confirm",
  emailChangeRequested: "cancel",
};
const CLOSINGS: Partial<Record<MessageKind, keyof Catalogue["mail"]["closings"]>> = {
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

export async function composeMail(message: Message, tenantName: string): Promise<Mail> {
  const words = wordsOf(message, tenantName);
  const { subject, body, codeLine, action, expiry, closing } = words;
  const paragraphs = [body, codeLine, action && `${action}\n${message.link}`, expiry, closing];
  return {
    to: message.to,
    senderName: oneLine(tenantName),
    subject,
    text: `${paragraphs.filter(Boolean).join("\n\n")}\n`,
    html: (await layout(message, words)).toString(),
  };
}

/** `html` escapes every value. */
function layout({ locale, code, link }: Message, words: ReturnType<typeof wordsOf>) {
  const { canvas, line, ink, muted, accent } = COLOURS;
  const styles = {
    page: `margin:0;padding:32px 16px;background:${canvas};color:${ink};${FONT};font-size:15px;line-height:1.6`,
    card: `width:100%;max-width:480px;background:#ffffff;border:1px solid ${line};border-radius:16px`,
    brand: `margin:0 0 20px;font-weight:600;color:${accent}`,
    heading: "margin:0 0 12px;font-size:20px;line-height:1.3",
    code: `margin:24px 0;padding:14px;border-radius:10px;background:${canvas};text-align:center;font:600 28px monospace;letter-spacing:6px`,
    button: `display:block;margin:24px 0;padding:11px 18px;border-radius:8px;background:${accent};color:#ffffff;font-weight:600;text-align:center;text-decoration:none`,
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
              <p style="${styles.brand}">${words.app}</p>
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
