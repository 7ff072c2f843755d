"use client";

import { useState } from "react";
import { slugOf } from "@/lib/platform/slug";
import { serviceProviderOf } from "@/lib/providers/paths";
import { ApiForm, type FormValues } from "../api-form";
import { TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { useNoteDiscovery } from "./discovery-notice";
import { CREATING } from "./kind";
import { ldapBody, LdapSections } from "./ldap-sections";
import { samlBody, SamlFields, ServiceProviderFacts } from "./saml-fields";
import { JustInTimeChoice, LoginDomainsField, NameFields } from "./shared-fields";

function signInBody({ text, split, checked }: FormValues) {
  return {
    name: text("name"),
    slug: text("slug").trim() || undefined,
    loginDomains: split("loginDomains", /[\s,]+/),
    jitProvisioning: checked("jitProvisioning"),
  };
}

/** The name comes first, since Portico's addresses have the slug in them. */
export function NewSamlForm({ issuer }: { issuer: string }) {
  const [name, setName] = useState("");
  const [typedSlug, setTypedSlug] = useState("");
  const slug = typedSlug.trim() || (slugOf(name) ?? "saml");
  const toBody = (values: FormValues) => ({ ...samlBody(values), ...signInBody(values), type: "saml", slug });
  return (
    <ApiForm {...CREATING} toBody={toBody} onSuccess={useNoteDiscovery()}>
      <Section title="Name it" description="Do this first: the addresses below follow from it.">
        <Columns>
          <TextField
            name="name"
            label="Name"
            hint="People see it on the button."
            value={name}
            onChange={({ target }) => setName(target.value)}
            required
          />
          <TextField
            name="slug"
            label="Slug"
            placeholder={slug}
            hint="Apps know it by this. It cannot be changed."
            value={typedSlug}
            onChange={({ target }) => setTypedSlug(target.value)}
          />
        </Columns>
      </Section>
      <Section
        title="Register Portico"
        description="Create a SAML app at the provider with these. Portico’s metadata is there once you have created the provider here."
      >
        <ServiceProviderFacts {...serviceProviderOf({ issuer }, { slug })} />
      </Section>
      <Section title="Provider’s metadata" description="Take it from that app. You can also add it later.">
        <SamlFields />
      </Section>
      <Section title="Sign-in" description="Its button is on the sign-in page as soon as it has metadata.">
        <LoginDomainsField domains={[]} />
        <JustInTimeChoice isOn={false} />
      </Section>
    </ApiForm>
  );
}

export function NewLdapForm() {
  const toBody = (values: FormValues) => ({ ...ldapBody(values), ...signInBody(values), type: "ldap" });
  return (
    <ApiForm {...CREATING} toBody={toBody}>
      <LdapSections />
      <Section
        title="Sign-in"
        description="People can use their directory password as soon as you create it."
      >
        <NameFields name="Company directory" />
        <LoginDomainsField domains={[]} />
        <JustInTimeChoice isOn={false} />
      </Section>
    </ApiForm>
  );
}
