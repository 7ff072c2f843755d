"use client";

import type { ProviderType } from "@/lib/providers/schema";
import { ApiForm, type FormValues } from "../api-form";
import { Choice, LinesField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { claimsBody, ClaimsSection } from "./claim-fields";
import { type ProviderFormProps, saving } from "./kind";
import { MappingRows, mappingsIn } from "./mapping-rows";
import { JustInTimeChoice, KeepLinkedAccounts, LoginDomainsField } from "./shared-fields";

const GROUP_NAMES: Partial<Record<ProviderType, string>> = {
  github: "Name an organization as acme, and a team as acme/engineering.",
  gitlab: "Name a group by its full path, such as acme/engineering.",
  microsoft: "Name a group by its object ID.",
  discord: "Name a server by its ID.",
  saml: "Name a group as the provider sends it. Entra ID usually sends its object ID.",
  ldap: "Name a group by its DN, or by its cn if it is below the group base DN.",
};

function accessBody(values: FormValues) {
  const { checked, split } = values;
  return {
    jitProvisioning: checked("jitProvisioning"),
    strictUsernames: checked("strictUsernames"),
    assumeEmailVerified: checked("assumeEmailVerified"),
    loginDomains: split("loginDomains", /[\s,]+/),
    requiredForDomains: checked("requiredForDomains"),
    allowedDomains: split("allowedDomains", /[\s,]+/),
    trustedDomains: split("trustedDomains", /[\s,]+/),
    // A group's name can have spaces and commas.
    requiredGroups: split("requiredGroups", /\n/),
    groupMappings: mappingsIn(values, "groupMappings"),
    roleMappings: mappingsIn(values, "roleMappings"),
    keepLinkedAccounts: checked("keepLinkedAccounts"),
  };
}

export function AccessForm({
  kind,
  provider,
  groups,
  roles,
}: ProviderFormProps & Record<"groups" | "roles", Record<string, string>>) {
  return (
    <ApiForm
      {...saving(provider)}
      toBody={(values) => ({ ...accessBody(values), ...claimsBody(kind, values) })}
    >
      <Section title="Newcomers" description="People who have no account here yet.">
        <JustInTimeChoice isOn={provider.jitProvisioning} />
        <Choice
          name="strictUsernames"
          label="Strict usernames"
          hint="Refuse someone whose username at the provider cannot be used here as it is."
          defaultChecked={provider.strictUsernames}
        />
      </Section>
      <Section title="Company domains" description="Send a company’s people to it from the sign-in page.">
        <LoginDomainsField domains={provider.loginDomains} />
        <Choice
          name="requiredForDomains"
          label="Require it for these domains"
          hint="These addresses cannot use a password kept here, a passkey or another provider. That goes for admins too, so try a sign-in first."
          defaultChecked={provider.requiredForDomains}
        />
      </Section>
      <Section title="Email addresses" description="Only a verified address counts. Give one domain a line.">
        <Columns>
          <LinesField
            name="allowedDomains"
            label="Allowed domains"
            hint="Only these get in. With none, any does."
            defaultValue={provider.allowedDomains.join("\n")}
          />
          <LinesField
            name="trustedDomains"
            label="Trusted domains"
            hint="An address in these is linked to the account that has it, without further proof. Never to one with a console role."
            defaultValue={provider.trustedDomains.join("\n")}
          />
        </Columns>
        <Choice
          name="assumeEmailVerified"
          label="Assume that addresses are verified"
          hint="For a provider that does not say. Use it only if people cannot choose their own address there."
          defaultChecked={provider.assumeEmailVerified}
        />
      </Section>
      <Section
        title="Groups and roles"
        description={`They follow the provider’s groups at every sign-in. ${GROUP_NAMES[kind.type] ?? ""}`}
      >
        <LinesField
          name="requiredGroups"
          label="Required groups"
          hint="One a line. A person must be in at least one. With none, nobody is kept out."
          defaultValue={provider.requiredGroups.join("\n")}
        />
        <MappingRows
          name="groupMappings"
          noun="group"
          legend="Group mappings"
          hint="A mapping takes back only a membership that it gave."
          mappings={provider.groupMappings}
          options={groups}
        />
        <MappingRows
          name="roleMappings"
          noun="role"
          legend="Role mappings"
          hint="The first that fits counts. A role that an admin gave stays."
          mappings={provider.roleMappings}
          options={roles}
        />
      </Section>
      <ClaimsSection kind={kind} provider={provider} />
      <KeepLinkedAccounts />
    </ApiForm>
  );
}
