"use client";

import type { ClaimNames } from "@/lib/providers/presets/preset";
import type { ProviderType } from "@/lib/providers/schema";
import { ApiForm, type FormValues } from "../api-form";
import { Choice, LinesField, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { type ProviderFormProps, saving } from "./kind";
import { MappingRows, mappingsIn } from "./mapping-rows";
import { JustInTimeChoice, KeepLinkedAccounts } from "./shared-fields";

const CLAIM_LABELS: Record<keyof ClaimNames, string> = {
  subject: "Subject",
  email: "Email",
  emailVerified: "Email verified",
  name: "Name",
  username: "Username",
  picture: "Picture",
  groups: "Groups",
};
const CLAIMS = Object.keys(CLAIM_LABELS) as (keyof ClaimNames)[];

const GROUP_NAMES: Partial<Record<ProviderType, string>> = {
  github: "Name an organization as acme, and a team as acme/engineering.",
  gitlab: "Name a group by its full path, such as acme/engineering.",
  microsoft: "Name a group by its object ID.",
  discord: "Name a server by its ID.",
};

function accessBody(values: FormValues) {
  const { checked, split, text } = values;
  return {
    ...Object.fromEntries(CLAIMS.map((claim) => [`${claim}Claim`, text(`${claim}Claim`)])),
    jitProvisioning: checked("jitProvisioning"),
    strictUsernames: checked("strictUsernames"),
    assumeEmailVerified: checked("assumeEmailVerified"),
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
    <ApiForm {...saving(provider)} toBody={accessBody}>
      <Section title="Newcomers" description="People who have no account here yet.">
        <JustInTimeChoice isOn={provider.jitProvisioning} />
        <Choice
          name="strictUsernames"
          label="Strict usernames"
          hint="Refuse someone whose username at the provider cannot be used here as it is."
          defaultChecked={provider.strictUsernames}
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
        description={`They follow the provider's groups at every sign-in. ${GROUP_NAMES[kind.type] ?? ""}`}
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
      <Section
        title="Claim names"
        description="Fill in only those that the provider names differently. Dots reach into nested claims."
      >
        <Columns>
          {CLAIMS.map((claim) => (
            <TextField
              key={claim}
              name={`${claim}Claim`}
              label={CLAIM_LABELS[claim]}
              placeholder={kind.claims[claim]}
              defaultValue={provider[`${claim}Claim`] ?? ""}
            />
          ))}
        </Columns>
      </Section>
      <KeepLinkedAccounts />
    </ApiForm>
  );
}
