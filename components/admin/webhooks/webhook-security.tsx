import type { WebhookView } from "@/lib/webhooks/schema";
import { LocalTime } from "../../ui/local-time";
import { RotateDialog } from "../clients/credential-dialogs";
import { DangerZone } from "../danger-zone";
import { ActionRow, Section } from "../page-parts";

export function WebhookSecurity({ webhook: { id, isActive, previousExpiresAt } }: { webhook: WebhookView }) {
  const path = `/webhooks/${id}`;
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
        <ActionRow text={overlap ?? "The app checks each event’s signature with it."}>
          <RotateDialog path={`${path}/rotate-secret`} label="Replace secret" success="Secret replaced" />
        </ActionRow>
      </Section>
      <DangerZone
        noun="webhook"
        path={path}
        isActive={isActive}
        consequences={{
          deactivate: "It misses every event until you activate it, and pending ones are not tried again.",
          activate: "It gets the events that happen from now on.",
          delete: "It gets no more events, not even pending ones.",
        }}
        next="/admin/webhooks"
      />
    </>
  );
}
