"use client";

import type { TenantView } from "@/lib/setup/manage-tenants";
import { ApiForm } from "../api-form";
import { CreateDialog } from "../create-dialog";
import { TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";

export function NewTenantDialog() {
  return (
    <CreateDialog
      title="New tenant"
      description="With more than one tenant, Portico answers only on the host names of their issuers."
      path="/tenants"
      toBody={({ text }) => ({ name: text("name"), slug: text("slug"), issuer: text("issuer") })}
      submitLabel="Create tenant"
      success="Tenant created"
      next="/admin/tenants/:id"
    >
      <Columns>
        <TextField name="name" label="Name" required />
        <TextField name="slug" label="Slug" hint="For --tenant. It cannot change." required />
      </Columns>
      <TextField
        name="issuer"
        label="Issuer"
        placeholder="https://id.example.com"
        hint="A host name of its own, which leads to this server."
        required
      />
    </CreateDialog>
  );
}

export function TenantForm({ tenant, isDefault }: { tenant: TenantView; isDefault: boolean }) {
  return (
    <ApiForm
      method="PUT"
      path={`/tenants/${tenant.id}`}
      toBody={({ text }) => ({ name: text("name"), issuer: isDefault ? undefined : text("issuer") })}
      submitLabel="Save changes"
      success="Changes saved"
    >
      <Section title="Tenant" description="Its users, clients and keys are run from its own console.">
        <TextField name="name" label="Name" defaultValue={tenant.name} required />
        <TextField
          name="issuer"
          label="Issuer"
          hint={
            isDefault
              ? "PORTICO_ISSUER sets the default tenant’s."
              : "After a change, its apps need the new one. Passkeys work only on the host name where they were made."
          }
          defaultValue={tenant.issuer}
          disabled={isDefault}
        />
      </Section>
    </ApiForm>
  );
}
