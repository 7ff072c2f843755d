"use client";

import { useState } from "react";
import type { ProviderView } from "@/lib/providers/schema";
import type { FormValues } from "../api-form";
import { Choice, LinesField, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { Segments } from "../themes/segments";
import { FLAVOR_NAMES, type FlavorName, flavorOf, FLAVORS } from "./ldap-flavors";
import { CertificatesField } from "./shared-fields";

const TEXT_FIELDS = ["url", "bindDn", "baseDn", "groupBaseDn"];

export function ldapBody({ text, checked }: FormValues) {
  // A long filter is often pasted on several lines.
  const filter = (name: string) => text(name).replace(/\s*\n\s*/g, "");
  return {
    ...Object.fromEntries(TEXT_FIELDS.map((name) => [name, text(name)])),
    startTls: checked("startTls"),
    caCertificates: text("caCertificates").replaceAll("\r", ""),
    // An anonymous search keeps no password.
    bindPassword: text("bindPassword") || (text("bindDn").trim() ? undefined : null),
    userFilter: filter("userFilter"),
    groupFilter: filter("groupFilter"),
  };
}

interface FieldsProps {
  /** Left out for a new one. */
  provider?: ProviderView;
  flavor: FlavorName;
}

function ServerFields({ provider, flavor }: FieldsProps) {
  const { examples } = FLAVORS[flavor];
  const [url, setUrl] = useState(provider?.url ?? "");
  const isPlain = (address: string) => /^\s*ldap:/i.test(address);
  return (
    <>
      <TextField
        name="url"
        label="Server URL"
        placeholder={examples.url}
        hint="A private address must be within PORTICO_ALLOW_OUTBOUND."
        value={url}
        onChange={({ target }) => setUrl(target.value)}
        required
      />
      {isPlain(url) && (
        <Choice
          name="startTls"
          label="Use StartTLS"
          hint="It encrypts an ldap:// connection. Only a server on Portico’s own machine may go without."
          defaultChecked={provider?.url && isPlain(provider.url) ? provider.startTls : true}
        />
      )}
      <Columns>
        <TextField
          name="bindDn"
          label="Bind DN"
          placeholder={examples.bindDn}
          hint="An account that can read people. With none, the search is anonymous."
          defaultValue={provider?.bindDn ?? ""}
        />
        <TextField
          // A save empties the field, so that the password does not stay in the page.
          key={provider?.updatedAt.getTime()}
          name="bindPassword"
          label="Bind password"
          type="password"
          autoComplete="new-password"
          hint={
            provider?.hasSecret ? "One is stored. Leave this empty to keep it." : "It is stored encrypted."
          }
        />
      </Columns>
      <CertificatesField
        name="caCertificates"
        label="CA certificates"
        hint="In PEM form. Only if your own authority signed the server’s certificate."
        defaultValue={provider?.caCertificates ?? ""}
      />
    </>
  );
}

function SearchSections({ provider, flavor }: FieldsProps) {
  const { examples, filters } = FLAVORS[flavor];
  const { userFilter, groupFilter } = provider ?? filters;
  return (
    <>
      <Section
        title="People"
        description="Portico finds a person’s entry, then checks their password against it."
      >
        <TextField
          name="baseDn"
          label="Base DN"
          placeholder={examples.baseDn}
          hint="Everything below it is searched."
          defaultValue={provider?.baseDn ?? ""}
          required
        />
        <LinesField
          key={provider ? "stored" : flavor}
          name="userFilter"
          label="User filter"
          placeholder="By uid, mail, sAMAccountName or userPrincipalName"
          hint="{username} stands for what the person types."
          defaultValue={userFilter ?? ""}
        />
      </Section>
      <Section
        title="Groups"
        description="Optional. Without a group base DN, only a person’s memberOf is read."
      >
        <TextField
          name="groupBaseDn"
          label="Group base DN"
          placeholder={examples.groupBaseDn}
          hint="A group below it can be mapped by its name alone."
          defaultValue={provider?.groupBaseDn ?? ""}
        />
        <LinesField
          key={provider ? "stored" : flavor}
          name="groupFilter"
          label="Group filter"
          placeholder="By member, uniqueMember or memberUid"
          hint="{dn} stands for the person’s entry, and {uid} for their username."
          defaultValue={groupFilter ?? ""}
        />
      </Section>
    </>
  );
}

export function LdapSections({ provider }: Pick<FieldsProps, "provider">) {
  const [flavor, setFlavor] = useState(provider ? flavorOf(provider) : "activeDirectory");
  return (
    <>
      <Section title="Server" description="Where the directory is, and the account that searches it.">
        {!provider && (
          <Segments label="Kind of directory" options={FLAVOR_NAMES} value={flavor} onChange={setFlavor} />
        )}
        <ServerFields provider={provider} flavor={flavor} />
      </Section>
      <SearchSections provider={provider} flavor={flavor} />
    </>
  );
}
