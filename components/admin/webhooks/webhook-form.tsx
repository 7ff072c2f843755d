"use client";

import { EVENT_CATALOGUE } from "@/lib/events/catalogue";
import type { WebhookView } from "@/lib/webhooks/schema";
import { ApiForm, type FormValues } from "../api-form";
import { Choice, ChoiceGroup, SelectField, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";

function webhookBody({ text, all }: FormValues) {
  return {
    url: text("url"),
    description: text("description"),
    clientId: text("clientId"),
    events: all("events"),
    secret: text("secret").trim() || undefined,
  };
}

interface WebhookFormProps {
  /** Left out for a new one. */
  webhook?: WebhookView;
  /** Names by id. */
  clients: Record<string, string>;
}

export function WebhookForm({ webhook, clients }: WebhookFormProps) {
  const call = webhook
    ? ({
        method: "PUT",
        path: `/webhooks/${webhook.id}`,
        submitLabel: "Save changes",
        success: "Changes saved",
      } as const)
    : ({
        method: "POST",
        path: "/webhooks",
        submitLabel: "Create webhook",
        success: "Webhook created",
        next: "/admin/webhooks/:id",
        cancelHref: "/admin/webhooks",
      } as const);
  // A client that the reader may not list must not be dropped by saving.
  const own = webhook?.clientId ? { [webhook.clientId]: webhook.clientId } : {};
  return (
    <ApiForm {...call} toBody={webhookBody}>
      <Section title="Endpoint" description="Portico posts each event there as signed JSON.">
        <TextField
          name="url"
          label="URL"
          placeholder="https://app.example.com/hooks/portico"
          hint="It must be https, except on this machine."
          defaultValue={webhook?.url}
          required
        />
        <Columns>
          <TextField name="description" label="Description" defaultValue={webhook?.description ?? ""} />
          <SelectField
            name="clientId"
            label="Client"
            hint="A pairwise client hears only of its own users."
            options={{ "": "None", ...own, ...clients }}
            defaultValue={webhook?.clientId ?? ""}
          />
        </Columns>
        {!webhook && (
          <TextField name="secret" label="Signing secret" hint="Leave it empty, and Portico makes one." />
        )}
      </Section>
      <Section title="Events" description="It hears of those that happen from now on.">
        <ChoiceGroup name="events" legend="Send these">
          <div className="grid gap-x-5 gap-y-3 sm:grid-cols-2">
            {Object.entries(EVENT_CATALOGUE).map(([type, hint]) => (
              <Choice
                key={type}
                name="events"
                value={type}
                label={type}
                hint={hint}
                defaultChecked={webhook ? webhook.events.includes(type) : type.startsWith("user.")}
              />
            ))}
          </div>
        </ChoiceGroup>
      </Section>
    </ApiForm>
  );
}
