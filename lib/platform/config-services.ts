// The variables of the outside services that Portico can use. An error never quotes a value.
import { readAll } from "./read-all";
import { isLoopbackHost } from "./network";

type Read = (name: string) => string | undefined;

export interface SmtpConfig {
  url: string;
  from: string | undefined;
}

export interface TwilioConfig {
  apiUrl: string;
  accountSid: string;
  authToken: string;
  /** The parameter of the Messages API that names the sender. */
  sender: { MessagingServiceSid: string } | { From: string };
}

export function readSmtpConfig(read: Read): SmtpConfig | undefined {
  const { url, from } = readAll({ url: () => readSmtpUrl(read), from: () => readMailFrom(read) });
  return url ? { url, from } : undefined;
}

function readMailFrom(read: Read): string | undefined {
  const from = read("MAIL_FROM");
  if (from && !/^([^<>\r\n]*<[^\s<>@]+@[^\s<>@]+>|[^\s<>@]+@[^\s<>@]+)$/.test(from)) {
    throw new Error('MAIL_FROM must look like id@example.com or "Example <id@example.com>".');
  }
  return from;
}

function readSmtpUrl(read: Read): string | undefined {
  const url = read("SMTP_URL");
  if (!url) return undefined;
  if (!/^smtps?:\/\/[^/]/.test(url) || !URL.canParse(url)) {
    throw new Error(
      "SMTP_URL must look like smtp://user:password@host:587 or smtps://user:password@host:465, " +
        "with any special character of the password percent-encoded.",
    );
  }
  return url;
}

export function readRedisUrl(read: Read): string | undefined {
  const url = read("REDIS_URL");
  // A "/" in a password would move the rest of it into the path.
  if (url && !(/^rediss?:\/\/[^/?#]+(\/\d*)?(\?[^@]*)?$/.test(url) && URL.canParse(url))) {
    throw new Error(
      "REDIS_URL must look like redis://:password@host:6379/0, or rediss:// for TLS, " +
        "with any special character of the password percent-encoded.",
    );
  }
  return url;
}

export function readTwilioConfig(read: Read): TwilioConfig | undefined {
  const [accountSid, authToken] = [read("TWILIO_ACCOUNT_SID"), read("TWILIO_AUTH_TOKEN")];
  const [service, number] = [read("TWILIO_MESSAGING_SERVICE_SID"), read("TWILIO_FROM")];
  const sender = service ? { MessagingServiceSid: service } : number && { From: number };
  if (!accountSid && !authToken && !sender) return undefined;
  const { account, apiUrl } = readAll({
    account() {
      if (accountSid && authToken && sender) return { accountSid, authToken, sender };
      throw new Error(
        "SMS needs TWILIO_ACCOUNT_SID, TWILIO_AUTH_TOKEN, and TWILIO_MESSAGING_SERVICE_SID or TWILIO_FROM.",
      );
    },
    apiUrl: () => serviceUrl(read, "TWILIO_API_URL", "https://api.twilio.com"),
  });
  return { ...account, apiUrl };
}

export function serviceUrl(read: Read, name: string, standard: string): string {
  const text = read(name) ?? standard;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== "https:" && !(url?.protocol === "http:" && isLoopbackHost(url.hostname))) {
    throw new Error(`${name} must be an https address, or an http one on loopback.`);
  }
  return text.replace(/\/+$/, "");
}
