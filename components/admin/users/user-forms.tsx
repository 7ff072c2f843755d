"use client";

import { useState } from "react";
import type { ManagedUser } from "@/lib/users/schema";
import { ApiForm, type FormValues } from "../api-form";
import { Choice, LinesField, SelectField, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { passwordBody, PasswordFields } from "./password-fields";

type Roles = Record<string, string>;

const ROLE_HINT =
  "Members only sign in to apps. Every other role opens the parts of the console that it has permissions for.";
const VERIFIED_HINT = "Apps may trust a verified address to match their own accounts.";

const PROFILE_FIELDS = [
  "name",
  "firstName",
  "lastName",
  "username",
  "picture",
  "locale",
  "email",
  "phone",
  "role",
];
const ADDRESS_FIELDS = {
  streetAddress: "Street",
  locality: "City",
  region: "Region",
  postalCode: "Postal code",
  country: "Country",
};

export function NewUserForm({ roles }: { roles: Roles }) {
  const toBody = (values: FormValues) => ({
    name: values.text("name"),
    email: values.text("email"),
    emailVerified: values.checked("emailVerified"),
    role: values.text("role"),
    ...passwordBody(values),
  });
  return (
    <ApiForm
      method="POST"
      path="/users"
      toBody={toBody}
      submitLabel="Create user"
      success="User created"
      next="/admin/users/:id"
      cancelHref="/admin/users"
    >
      <Section title="Account" description="Who this is, and what they may do in Portico.">
        <TextField name="name" label="Name" autoFocus />
        <TextField name="email" inputMode="email" label="Email address" required />
        <Choice name="emailVerified" label="The address is verified" hint={VERIFIED_HINT} />
        <SelectField name="role" label="Role" options={roles} defaultValue="member" hint={ROLE_HINT} />
      </Section>
      <Section
        title="First sign-in"
        description="Give them the password yourself. Nothing is mailed to them."
      >
        <PasswordFields />
      </Section>
    </ApiForm>
  );
}

function profileBody({ text, checked, split }: FormValues) {
  const address = Object.keys(ADDRESS_FIELDS)
    .map((part) => [part, text(`address.${part}`).trim()])
    .filter(([, value]) => value);
  return {
    ...Object.fromEntries(PROFILE_FIELDS.map((name) => [name, text(name)])),
    emailVerified: checked("emailVerified"),
    phoneVerified: checked("phoneVerified"),
    entitlements: split("entitlements", /\n/),
    address: address.length > 0 ? (Object.fromEntries(address) as object) : null,
  };
}

interface VerifiableProps {
  name: "email" | "phone";
  label: string;
  verifiedLabel: string;
  user: ManagedUser;
}

/** Typing another address takes the tick away, so that it is never carried over unnoticed. */
function VerifiableField({ name, label, verifiedLabel, user }: VerifiableProps) {
  const [verified, setVerified] = useState(user[`${name}Verified`]);
  return (
    <div className="grid content-start gap-3">
      <TextField
        name={name}
        label={label}
        defaultValue={user[name] ?? ""}
        onChange={() => setVerified(false)}
      />
      <Choice
        name={`${name}Verified`}
        label={verifiedLabel}
        checked={verified}
        onChange={(event) => setVerified(event.target.checked)}
      />
    </div>
  );
}

export function UserProfileForm({ user, roles }: { user: ManagedUser; roles: Roles }) {
  return (
    <ApiForm
      method="PUT"
      path={`/users/${user.id}`}
      toBody={profileBody}
      submitLabel="Save changes"
      success="Changes saved"
    >
      <Section title="Account" description="They sign in with the email address.">
        <Columns>
          <VerifiableField
            name="email"
            label="Email address"
            verifiedLabel="The address is verified"
            user={user}
          />
          <VerifiableField
            name="phone"
            label="Phone number"
            verifiedLabel="The number is verified"
            user={user}
          />
        </Columns>
        <SelectField name="role" label="Role" options={roles} defaultValue={user.role} hint={ROLE_HINT} />
      </Section>
      <Section title="Profile" description="Apps that ask for the profile scope receive these.">
        <Columns>
          <TextField name="name" label="Display name" defaultValue={user.name ?? ""} />
          <TextField name="username" label="Username" defaultValue={user.username ?? ""} />
          <TextField name="firstName" label="First name" defaultValue={user.firstName ?? ""} />
          <TextField name="lastName" label="Last name" defaultValue={user.lastName ?? ""} />
          <TextField name="picture" label="Picture URL" defaultValue={user.picture ?? ""} />
          <TextField name="locale" label="Language tag" defaultValue={user.locale ?? ""} />
        </Columns>
      </Section>
      <Section title="Entitlements" description="Apps receive these as a claim, with those of their groups.">
        <LinesField
          name="entitlements"
          label="Their own entitlements"
          hint="One a line, such as reports:export."
          defaultValue={user.entitlements.join("\n")}
        />
      </Section>
      <Section title="Postal address" description="Apps that ask for the address scope receive this.">
        <LinesField
          name="address.streetAddress"
          label={ADDRESS_FIELDS.streetAddress}
          defaultValue={user.address?.streetAddress}
        />
        <Columns>
          {Object.entries(ADDRESS_FIELDS)
            .filter(([part]) => part !== "streetAddress")
            .map(([part, label]) => (
              <TextField
                key={part}
                name={`address.${part}`}
                label={label}
                defaultValue={user.address?.[part as keyof typeof ADDRESS_FIELDS]}
              />
            ))}
        </Columns>
      </Section>
    </ApiForm>
  );
}

export function UserPasswordForm({ userId, isSelf }: { userId: string; isSelf: boolean }) {
  return (
    <ApiForm
      method="POST"
      path={`/users/${userId}/password`}
      toBody={passwordBody}
      submitLabel="Set password"
      success="Password set"
      resetOnSuccess
    >
      {/* Their own session ends with the change, and would take a generated password with it unseen. */}
      <PasswordFields typedOnly={isSelf} />
    </ApiForm>
  );
}
