"use client";

import type { FormValues } from "../api-form";
import { CheckList } from "../check-list";
import { counted } from "../figures";
import { SelectField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { COMMON_GROUP_ROLES } from "../users/join-group-dialog";

const LIFETIMES_IN_DAYS = [1, 3, 7, 14, 30];

/** What the inviter may give. */
export interface TermChoices {
  roles: Record<string, string>;
  clients: Record<string, string>;
  /** Those that people can sign in with, by slug. */
  providers: Record<string, string>;
  groups: { id: string; name: string }[];
  /** Such as "7 days". */
  defaultLifetime: string;
}

export function termsBody({ text, all }: FormValues) {
  return {
    clientId: text("clientId") || undefined,
    role: text("role"),
    groups: all("groups"),
    requiredProviderKeys: all("requiredProviderKeys"),
    groupRole: text("groupRole") || undefined,
    ttlDays: Number(text("ttlDays")) || undefined,
  };
}

function GroupFields({ groups }: Pick<TermChoices, "groups">) {
  const options = Object.fromEntries(groups.map(({ id, name }) => [id, name]));
  return (
    <>
      <CheckList name="groups" legend="Groups" options={options} />
      <SelectField name="groupRole" label="Role in these groups" options={COMMON_GROUP_ROLES} />
    </>
  );
}

export function LifetimeField({ defaultLifetime }: Pick<TermChoices, "defaultLifetime">) {
  // The leading zero keeps the order, since an object lists keys that are whole numbers first.
  const lifetimes = LIFETIMES_IN_DAYS.map((days) => [`0${days}`, counted(days, "day")] as const);
  const others = lifetimes.filter(([, name]) => name !== defaultLifetime);
  return (
    <SelectField
      name="ttlDays"
      label="Expires after"
      options={{ "": `${defaultLifetime} (default)`, ...Object.fromEntries(others) }}
    />
  );
}

export function ProviderFields({ providers }: Pick<TermChoices, "providers">) {
  if (Object.keys(providers).length === 0) return null;
  return (
    <Section title="How they join">
      <CheckList
        name="requiredProviderKeys"
        legend="Required providers"
        hint="They must accept with one of those ticked. With none ticked, they choose how to sign in."
        options={providers}
      />
    </Section>
  );
}

export function TermsFields({ roles, clients, groups }: TermChoices) {
  return (
    <Section title="What they get" description="They get it only if you may still give it when they accept.">
      <Columns>
        <SelectField
          name="role"
          label="Role"
          options={roles}
          defaultValue="member"
          hint="Members have no console."
        />
        {Object.keys(clients).length > 0 && (
          <SelectField
            name="clientId"
            label="App"
            options={{ "": "No particular app", ...clients }}
            defaultValue=""
            hint="They see its theme, and go on to it."
          />
        )}
      </Columns>
      {groups.length > 0 && <GroupFields groups={groups} />}
    </Section>
  );
}
