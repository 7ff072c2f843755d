import { Inbox } from "lucide-react";
import { notFound } from "next/navigation";
import { PageHeader } from "@/components/admin/page-parts";
import { LocalTime } from "@/components/ui/local-time";
import { mailRoute } from "@/lib/messages/channels";
import { readMailbox } from "@/lib/messages/mailbox";
import { consoleContext } from "../console-context";
import { EmptyState } from "@/components/admin/empty-state";

const ABOUT_MAIL = {
  mailbox:
    "SMTP_URL is not set, so mail is kept here for a day instead of being sent. Only owners can read it.",
  smtp: "Mail is sent through SMTP_URL, and none is kept here.",
  off: "Mail is off until SMTP_URL is set.",
};

export default async function MailboxPage() {
  const { tenant, actor } = await consoleContext();
  if (!actor.permissions.includes("owners:write")) notFound();
  const route = mailRoute(tenant);
  const mails = route === "mailbox" ? await readMailbox(actor) : [];
  return (
    <>
      <PageHeader title="Mailbox" description={ABOUT_MAIL[route]} />
      {route === "mailbox" && mails.length === 0 && (
        <EmptyState
          icon={<Inbox />}
          title="No mail yet"
          text="Invite someone, or try “Forgot password?” on the sign-in page."
        />
      )}
      {mails.map(({ id, to, subject, text, createdAt }) => (
        <article key={id} className="panel wrap-anywhere">
          <header className="border-b px-5 py-4">
            <h2 className="font-semibold">{subject}</h2>
            <p className="text-small text-muted">
              To {to} · <LocalTime date={createdAt} withTime />
            </p>
          </header>
          <p className="px-5 py-4 leading-relaxed whitespace-pre-line">
            {text.split(/^(https?:\S+)$/m).map((part, index) =>
              part.startsWith(`${tenant.issuer}/`) ? (
                <a key={index} href={part} className="link underline">
                  {part}
                </a>
              ) : (
                part
              ),
            )}
          </p>
        </article>
      ))}
    </>
  );
}
