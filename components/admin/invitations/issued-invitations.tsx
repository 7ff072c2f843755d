import { Link2, MailCheck } from "lucide-react";
import Link from "next/link";
import { CopyButton } from "../../ui/copy-button";
import { Notice } from "../../ui/notice";
import { PanelRow, RowPanel } from "../row-panel";

export interface Issued {
  invitations: { id: string; email: string; link?: string }[];
  skipped: string[];
}

export function IssuedInvitations({ invitations, skipped, onMore }: Issued & { onMore: () => void }) {
  // With a tab between them, these paste into a spreadsheet as two columns.
  const lines = invitations.flatMap(({ email, link }) => (link ? `${email}\t${link}` : []));
  return (
    <>
      <Notice tone="secret">
        {lines.length > 0 &&
          "Copy each link now, and give it to that person alone. It will not be shown again."}
      </Notice>
      <Notice tone="info">
        {skipped.length > 0 && `Skipped, because an invitation is already pending: ${skipped.join(", ")}`}
      </Notice>
      <RowPanel
        title="Invited"
        empty={{
          title: "No new invitations",
          text: "Invite other people, or resend a pending invitation from the list.",
        }}
        action={lines.length > 1 && <CopyButton text={lines.join("\n")} what="all links" withLabel />}
      >
        {invitations.map(({ id, email, link }) => (
          <PanelRow
            key={id}
            icon={link ? <Link2 /> : <MailCheck />}
            title={email}
            facts={[link ? <code key="link">{link}</code> : "The mail is on its way."]}
            action={link && <CopyButton text={link} what={`link for ${email}`} />}
          />
        ))}
      </RowPanel>
      <div className="flex justify-end gap-3">
        <button className="button button-secondary" onClick={onMore}>
          Invite more
        </button>
        <Link href="/admin/invitations" prefetch={false} className="button button-primary">
          Done
        </Link>
      </div>
    </>
  );
}
