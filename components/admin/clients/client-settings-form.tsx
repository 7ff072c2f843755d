"use client";

import { useState } from "react";
import type { ClientView } from "@/lib/clients/schema";
import { ApiForm, type FormValues } from "../api-form";
import { secondsOf } from "../duration-field";
import { Choice, ChoiceGroup, SelectField, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import {
  type ClientChoices,
  LogoutSection,
  ShownIf,
  SignInSection,
  StoredOnlySection,
  TokensSection,
} from "./client-sections";
import { SWITCHES } from "./client-switches";
import { providersBody, ProvidersSection } from "./providers-section";
import { RedirectFields, redirectsBody } from "./redirect-fields";

const GRANTS = {
  authorization_code: { label: "Authorization code", hint: "People sign in to the app." },
  refresh_token: { label: "Refresh token", hint: "The app renews its tokens without asking them again." },
  client_credentials: { label: "Client credentials", hint: "The app gets tokens for itself." },
};

const TEXT_FIELDS = [
  "name",
  "slug",
  "homeUrl",
  "themeId",
  "clientType",
  "subjectType",
  "sectorIdentifier",
  "idTokenAlg",
  "accessTokenAlg",
  "role",
  "jwksUri",
  "signupMode",
  "backchannelLogoutUri",
  "frontchannelLogoutUri",
];

function settingsBody(values: FormValues) {
  return {
    ...Object.fromEntries(TEXT_FIELDS.map((name) => [name, values.text(name)])),
    ...Object.fromEntries(Object.keys(SWITCHES).map((name) => [name, values.checked(name)])),
    ...redirectsBody(values),
    ...providersBody(values),
    grantTypes: values.all("grantTypes"),
    allowedGroups: values.all("allowedGroups"),
    allowedSubjectClients: values.all("allowedSubjectClients"),
    allowedScopes: values.split("allowedScopes", /[\s,]+/),
    allowedResources: values.split("allowedResources", /\n/),
    accessTokenTtl: secondsOf(values, "accessTokenTtl"),
  };
}

export function ClientSettingsForm({ client, choices }: { client: ClientView; choices: ClientChoices }) {
  const [grants, setGrants] = useState<string[]>(client.grantTypes);
  const signsPeopleIn = grants.includes("authorization_code");
  const section = { client, choices, signsPeopleIn };
  return (
    <ApiForm
      method="PUT"
      path={`/clients/${encodeURIComponent(client.id)}`}
      toBody={settingsBody}
      submitLabel="Save changes"
      success="Changes saved"
    >
      <Section title="App" description={signsPeopleIn ? "How it appears to people." : undefined}>
        <Columns>
          <TextField name="name" label="Name" defaultValue={client.name} required />
          <TextField name="slug" label="Slug" defaultValue={client.slug} required />
          <ShownIf when={signsPeopleIn}>
            <TextField
              name="homeUrl"
              label="Home page"
              hint="Where a finished or expired sign-in leads. Without one, the redirect URI’s site."
              defaultValue={client.homeUrl ?? ""}
            />
            <SelectField
              name="themeId"
              label="Theme"
              hint="For its sign-in pages and mail."
              options={{ "": "The default theme", ...choices.themes }}
              defaultValue={client.themeId ?? ""}
            />
          </ShownIf>
        </Columns>
      </Section>
      <ShownIf when={signsPeopleIn}>
        <RedirectFields client={client} />
      </ShownIf>
      <Section title="Access" description="How the app proves itself, and what it may ask for.">
        <Columns>
          <SelectField
            name="clientType"
            label="Client type"
            options={{ confidential: "Confidential", public: "Public" }}
            defaultValue={client.clientType}
          />
          <TextField
            name="jwksUri"
            label="JWKS URL"
            hint="For private_key_jwt. It replaces the secret."
            defaultValue={client.jwksUri ?? ""}
          />
        </Columns>
        <ChoiceGroup name="grantTypes" legend="Grants">
          {Object.entries(GRANTS).map(([value, text]) => (
            <Choice
              key={value}
              name="grantTypes"
              value={value}
              {...text}
              checked={grants.includes(value)}
              onChange={({ target }) =>
                setGrants(target.checked ? [...grants, value] : grants.filter((grant) => grant !== value))
              }
            />
          ))}
        </ChoiceGroup>
        <TextField
          name="allowedScopes"
          label="Allowed scopes"
          hint={
            signsPeopleIn
              ? "Separated by spaces: openid, profile, email, phone, address, offline_access, groups, roles, entitlements, or your own."
              : "Separated by spaces: admin, or your own."
          }
          defaultValue={client.allowedScopes.join(" ")}
        />
        <ShownIf when={grants.includes("client_credentials") || client.role !== null}>
          <SelectField
            name="role"
            label="Role in the admin API"
            hint="For a service with the client credentials grant and the admin scope."
            options={{ "": "None", ...choices.roles }}
            defaultValue={client.role ?? ""}
          />
        </ShownIf>
      </Section>
      <ShownIf when={signsPeopleIn}>
        <SignInSection {...section} />
      </ShownIf>
      <ShownIf when={signsPeopleIn || client.allowedProviderTokens.length > 0}>
        <ProvidersSection client={client} choices={choices} />
      </ShownIf>
      <ShownIf when={signsPeopleIn}>
        <LogoutSection {...section} />
      </ShownIf>
      <TokensSection {...section} />
      <StoredOnlySection {...section} />
    </ApiForm>
  );
}
