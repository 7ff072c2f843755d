import { isOnLoopback } from "@/lib/platform/config";
import { DomainError } from "@/lib/platform/errors";
import { runtime } from "@/lib/platform/runtime";
import type { Tenant } from "@/lib/tenants/tenant";

export type Channel = "email" | "sms";

/** An address is an email address or a phone number, as stored. */
export function channelOf(address: string): Channel {
  return address.includes("@") ? "email" : "sms";
}

/** `mailbox` is for trying Portico out: mail goes to the terminal and to a page for the owners. */
export function mailRoute(tenant: Tenant): "smtp" | "mailbox" | "off" {
  if (runtime().config.smtp) return "smtp";
  return isOnLoopback(tenant.issuer) ? "mailbox" : "off";
}

export function hasTwilio(): boolean {
  return runtime().config.twilio !== undefined;
}

export function canSend(tenant: Tenant, channel: Channel): boolean {
  return channel === "email" ? mailRoute(tenant) !== "off" : tenant.settings.smsEnabled && hasTwilio();
}

export function canSendAny(tenant: Tenant): boolean {
  return canSend(tenant, "email") || canSend(tenant, "sms");
}

export function requireChannel(tenant: Tenant, channel: Channel): void {
  if (canSend(tenant, channel)) return;
  throw channel === "email"
    ? new DomainError(403, "mail_disabled", "This server sends no mail. Its operator must set SMTP_URL.")
    : new DomainError(
        403,
        "sms_disabled",
        "This server sends no SMS. It needs Twilio and the setting smsEnabled.",
      );
}

/** Enough for its owner to know it, for a page that anyone with the password can reach. */
export function maskAddress(address: string): string {
  if (channelOf(address) === "sms") return `•••• ${address.slice(-4)}`;
  return `${[...address][0]}•••${address.slice(address.lastIndexOf("@"))}`;
}
