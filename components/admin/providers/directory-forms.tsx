"use client";

import type { ProviderView } from "@/lib/providers/schema";
import { ApiForm, type FormValues } from "../api-form";
import { SelectField } from "../form-fields";
import { Section } from "../page-parts";
import { useNoteDiscovery } from "./discovery-notice";
import { saving } from "./kind";
import { ldapBody, LdapSections } from "./ldap-sections";
import { samlBody, SamlFields } from "./saml-fields";
import { KeepLinkedAccounts } from "./shared-fields";

const NAME_ID_FORMATS = {
  "": "The provider’s choice",
  "urn:oasis:names:tc:SAML:2.0:nameid-format:persistent": "Persistent",
  "urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress": "Email address",
  "urn:oasis:names:tc:SAML:1.1:nameid-format:unspecified": "Unspecified",
};

export function SamlForm({ provider }: { provider: ProviderView }) {
  const format = provider.nameIdFormat ?? "";
  const toBody = (values: FormValues) => ({
    ...samlBody(values),
    nameIdFormat: values.text("nameIdFormat"),
    keepLinkedAccounts: values.checked("keepLinkedAccounts"),
  });
  return (
    <ApiForm {...saving(provider)} toBody={toBody} onSuccess={useNoteDiscovery()}>
      <Section
        title="Provider’s metadata"
        description="It says where people sign in, and who may sign for them."
      >
        <SamlFields key={provider.updatedAt.getTime()} provider={provider} />
      </Section>
      <Section title="Advanced" description="Most providers need no change here.">
        <SelectField
          name="nameIdFormat"
          label="NameID format"
          hint="People are known by their NameID, so it must never change."
          // One that was set through the API must not be dropped by saving.
          options={{ [format]: format, ...NAME_ID_FORMATS }}
          defaultValue={format}
        />
      </Section>
      <KeepLinkedAccounts />
    </ApiForm>
  );
}

export function LdapForm({ provider }: { provider: ProviderView }) {
  const toBody = (values: FormValues) => ({
    ...ldapBody(values),
    keepLinkedAccounts: values.checked("keepLinkedAccounts"),
  });
  return (
    <ApiForm {...saving(provider)} toBody={toBody}>
      <LdapSections provider={provider} />
      <KeepLinkedAccounts />
    </ApiForm>
  );
}
