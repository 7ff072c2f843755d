import type { WebhookView } from "@/lib/webhooks/schema";
import { LocalTime } from "../../ui/local-time";
import { RotateDialog } from "../clients/credential-dialogs";
import { ConfirmAction } from "../confirm-action";
import { ActionRow, Section } from "../page-parts";

export function WebhookSecurity({ webhook: { id, isActive, previousExpiresAt } }: { webhook: WebhookView }) {
  const path = `/webhooks/${id}`;
  const toggle = isActive ? "Deactivate" : "Activate";
  const overlap = previousExpiresAt && (
    <>
      The previous secret signs too, until <LocalTime date={previousExpiresAt} withTime />.
    </>
  );
  return (
    <>
      <Section
        title="Signing secret"
        description="Portico does not show it again, so a lost one must be replaced."
      >
        <ActionRow text={overlap ?? "The app checks each event's signature with it."}>
          <RotateDialog path={`${path}/rotate-secret`} label="Replace secret" success="Secret replaced" />
        </ActionRow>
      </Section>
      <Section title="Danger zone">
        <ConfirmAction
          method="PUT"
          path={path}
          body={{ isActive: !isActive }}
          label={toggle}
          question={`${toggle} this webhook?`}
          consequence={
            isActive
              ? "It misses every event until you activate it, and pending ones are not tried again."
              : "It gets the events that happen from now on."
          }
          success={isActive ? "Webhook deactivated" : "Webhook activated"}
        />
        <hr />
        <ConfirmAction
          method="DELETE"
          path={path}
          label="Delete webhook"
          question="Delete this webhook?"
          consequence="It gets no more events, not even pending ones. This cannot be undone."
          success="Webhook deleted"
          next="/admin/webhooks"
        />
      </Section>
    </>
  );
}
