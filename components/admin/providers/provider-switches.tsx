import type { ProviderView } from "@/lib/providers/schema";
import { ConfirmAction } from "../confirm-action";
import { counted } from "../figures";
import { Section } from "../page-parts";

export function ProviderSwitches({
  provider: { id, name, isActive, linkedAccounts },
}: {
  provider: ProviderView & { linkedAccounts: number };
}) {
  const path = `/providers/${id}`;
  const toggle = isActive ? "Deactivate" : "Activate";
  const links =
    linkedAccounts > 0
      ? `It is unlinked from ${counted(linkedAccounts, "account")}, and its brokered tokens are deleted. The accounts stay, but may have no other way to sign in.`
      : "Nobody is linked to it.";
  return (
    <Section title="Danger zone">
      <ConfirmAction
        method="PUT"
        path={path}
        body={{ isActive: !isActive }}
        label={toggle}
        question={`${toggle} ${name}?`}
        consequence={
          isActive
            ? "Nobody can sign in with it until you activate it. Linked accounts are kept."
            : "Its button is back on the sign-in page."
        }
        success={isActive ? "Provider deactivated" : "Provider activated"}
      />
      <hr />
      <ConfirmAction
        method="DELETE"
        path={path}
        label="Delete provider"
        question={`Delete ${name}?`}
        consequence={`${links} This cannot be undone.`}
        success="Provider deleted"
        next="/admin/providers"
      />
    </Section>
  );
}
