"use client";

import { ApiForm } from "../api-form";
import { TextField } from "../form-fields";
import { Section } from "../page-parts";

export function GeneralForm({ name }: { name: string }) {
  return (
    <ApiForm
      method="PATCH"
      path="/tenant"
      toBody={({ text }) => ({ name: text("name") })}
      submitLabel="Save changes"
      success="Changes saved"
    >
      <Section title="Organization" description="People see its name on the sign-in pages and in mail.">
        <TextField name="name" label="Name" defaultValue={name} required />
      </Section>
    </ApiForm>
  );
}
