import { Ban, Link2, Mail, RotateCw } from "lucide-react";
import type { InvitationView } from "@/lib/invitations/schema";
import { Badge } from "../../ui/badge";
import { Notice } from "../../ui/notice";
import { ConfirmButton } from "../confirm-action";
import { counted, formatNumber } from "../figures";
import { wordForMethod } from "../users/sign-in-words";

export const STATUS_NAMES = {
  pending: "Pending",
  accepted: "Accepted",
  expired: "Expired",
  revoked: "Revoked",
};
const TONES = { pending: "accent", accepted: "success", expired: "warning", revoked: "neutral" } as const;

const SHARED_LINK = "Shareable link";

export function InvitationsOff() {
  return (
    <Notice tone="info">Invitations are off. They need the sign-up mode to be open or by invitation.</Notice>
  );
}

export function InvitationStatus({ invitation: { status, email } }: { invitation: InvitationView }) {
  return (
    <Badge tone={TONES[status]}>{status === "accepted" && !email ? "Used up" : STATUS_NAMES[status]}</Badge>
  );
}

interface InviteeProps {
  invitation: InvitationView;
  groupNames: Map<string, string>;
  providers: Record<string, string>;
}

export function Invitee({ invitation, groupNames, providers }: InviteeProps) {
  const { email, uses, maxUses, clientName, groupIds, requiredProviderKeys } = invitation;
  const required = requiredProviderKeys.map((slug) => wordForMethod(slug, providers));
  const names = groupIds.flatMap((id) => groupNames.get(id) ?? []);
  const facts = [
    !email && `${formatNumber(uses)} of ${formatNumber(maxUses)} used`,
    clientName,
    required.length > 0 && `Only with ${required.join(" or ")}`,
    names.length === groupIds.length ? names.join(", ") : counted(groupIds.length, "group"),
  ];
  return (
    <span className="flex items-center gap-3">
      <span aria-hidden className="choice-icon max-sm:hidden">
        {email ? <Mail /> : <Link2 />}
      </span>
      <span className="grid min-w-0">
        <span className="truncate font-medium">{email ?? SHARED_LINK}</span>
        <span className="truncate text-small text-muted">{facts.filter(Boolean).join(" · ")}</span>
        <span className="mt-1 lg:hidden">
          <InvitationStatus invitation={invitation} />
        </span>
      </span>
    </span>
  );
}

interface InvitationActionsProps {
  invitation: InvitationView;
  mayResend: boolean;
  sendsMail: boolean;
}

export function InvitationActions({ invitation, mayResend, sendsMail }: InvitationActionsProps) {
  const { id, email, status } = invitation;
  if (status === "accepted" || status === "revoked") return null;
  const subject = email ?? SHARED_LINK;
  const resending =
    email && sendsMail
      ? { label: "Resend", question: `Send ${email} a new invitation?`, success: "Invitation sent again" }
      : {
          label: "New link",
          question: `Make a new link${email ? ` for ${email}` : ""}?`,
          success: "New link created",
        };
  return (
    <div className="flex justify-end gap-1">
      {mayResend && (
        <ConfirmButton
          {...resending}
          method="POST"
          path={`/invitations/${id}/resend`}
          item={subject}
          icon={<RotateCw />}
          consequence="The earlier link stops working, and the time until it expires starts anew."
        />
      )}
      <ConfirmButton
        method="DELETE"
        path={`/invitations/${id}`}
        label="Revoke"
        item={subject}
        icon={<Ban />}
        question={email ? `Revoke the invitation for ${email}?` : "Revoke this link?"}
        consequence={
          email ? "Its link stops working." : "It stops working. Those who have joined keep their accounts."
        }
        success="Invitation revoked"
      />
    </div>
  );
}
