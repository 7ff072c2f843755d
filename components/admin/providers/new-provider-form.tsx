"use client";

import { ApiForm, type FormValues } from "../api-form";
import { TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { connectionBody, ConnectionFields } from "./connection-fields";
import { useNoteDiscovery } from "./discovery-notice";
import { isGeneric, type Kind } from "./kind";
import { CallbackUrl, JustInTimeChoice } from "./shared-fields";

export function NewProviderForm({ kind, callbackUrl }: { kind: Kind; callbackUrl: string }) {
  const toBody = (values: FormValues) => ({
    ...connectionBody(values),
    type: kind.type,
    name: values.text("name"),
    slug: values.text("slug").trim() || undefined,
    jitProvisioning: values.checked("jitProvisioning"),
  });
  return (
    <ApiForm
      method="POST"
      path="/providers"
      submitLabel="Create provider"
      success="Provider created"
      next="/admin/providers/:id"
      cancelHref="/admin/providers"
      toBody={toBody}
      onSuccess={useNoteDiscovery()}
    >
      <Section
        title="Register Portico"
        description={`Create an app at ${isGeneric(kind.type) ? "the provider" : kind.name}, with this as its redirect address.`}
      >
        <CallbackUrl url={callbackUrl} />
      </Section>
      <Section title="Connection" description="Copy these from that app.">
        <ConnectionFields kind={kind} />
      </Section>
      <Section title="Sign-in" description="Its button is on the sign-in page as soon as you create it.">
        <Columns>
          <TextField
            name="name"
            label="Name"
            hint="People see it on the button."
            defaultValue={isGeneric(kind.type) ? "" : kind.name}
            required
          />
          <TextField
            name="slug"
            label="Slug"
            placeholder="Made from the name"
            hint="Apps know it by this. It cannot be changed."
          />
        </Columns>
        <JustInTimeChoice isOn={false} />
      </Section>
    </ApiForm>
  );
}
