import type { Actor } from "@/lib/access/actor";
import { userFactors } from "@/lib/directory/activity";
import { type Factors, hasFactor } from "@/lib/mfa/factors";
import type { ManagedUser } from "@/lib/users/schema";
import { Badge } from "../../ui/badge";
import { Notice } from "../../ui/notice";
import { providerNames } from "../clients/provider-names";
import { ConfirmAction } from "../confirm-action";
import { counted } from "../figures";
import { ActionRow, Section } from "../page-parts";
import { AccessActions, RemovalActions } from "./account-actions";
import { RecoverDialog } from "./recover-dialog";
import { wordFor } from "./sign-in-words";
import { UserPasswordForm } from "./user-forms";
import { nameOf } from "./user-status";

function FactorList({ factors }: { factors: Factors }) {
  if (!hasFactor(factors)) return <p className="text-muted">They have no second factor and no passkey.</p>;
  const names = factors.types.map(wordFor);
  if (factors.passkeys > 0) names.push(counted(factors.passkeys, "passkey"));
  return (
    <div className="flex flex-wrap gap-2">
      {names.map((name) => (
        <Badge key={name} tone="success">
          {name}
        </Badge>
      ))}
      <Badge>{`${counted(factors.recoveryCodes, "recovery code")} left`}</Badge>
    </div>
  );
}

interface SecurityTabProps {
  actor: Actor;
  user: ManagedUser;
  mayChange: boolean;
  mayRestrict: boolean;
}

export async function SecurityTab({ actor, user, mayChange, mayRestrict }: SecurityTabProps) {
  const factors = await userFactors(actor, user.id);
  const isSelf = user.id === actor.actorId;
  return (
    <>
      <Section
        title="Password"
        description={
          mayChange ? `A new one signs ${isSelf ? "you" : "them"} out of every browser and app.` : undefined
        }
      >
        <Notice tone="info">
          {user.hasPassword
            ? user.requirePasswordReset && "They must choose a new password at their next sign-in."
            : "This user has no password."}
        </Notice>
        {mayChange ? (
          <UserPasswordForm userId={user.id} isSelf={isSelf} />
        ) : (
          user.hasPassword && <p className="text-muted">They have a password.</p>
        )}
      </Section>
      <Section title="Second factors" description="People add these in their own account.">
        <FactorList factors={factors} />
        {mayChange && hasFactor(factors) && (
          <ConfirmAction
            method="POST"
            path={`/users/${user.id}/reset-mfa`}
            label="Reset MFA"
            question={`Reset MFA for ${nameOf(user)}?`}
            consequence="Their second factors, passkeys and recovery codes are removed, and they are signed out everywhere."
            success="MFA reset"
          />
        )}
      </Section>
      {/* Recovering their own account would sign the admin out before they saw the link. */}
      {mayChange && !isSelf && user.status === "active" && (
        <Section title="Recovery" description="When they are locked out, or someone else got in.">
          <ActionRow text="Remove every credential, and send a link to an address that they control.">
            <RecoverDialog user={user} />
          </ActionRow>
        </Section>
      )}
      {mayRestrict && <AccessActions user={user} mayDeactivate={mayChange} />}
      {mayChange && <RemovalActions user={user} providers={await providerNames(actor)} />}
    </>
  );
}
