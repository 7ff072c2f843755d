import { Notice } from "../ui/notice";

const NOTICES = {
  smtp: undefined,
  mailbox: "SMTP_URL is not set, so mail goes to the terminal and to the owners’ Mailbox page.",
  off: "Mail is off, because SMTP_URL is not set. Nobody can reset a password, verify an address or get a code by email.",
};

export function MailNotice({ route }: { route: keyof typeof NOTICES }) {
  return <Notice tone="info">{NOTICES[route]}</Notice>;
}
