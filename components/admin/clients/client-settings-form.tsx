"use client";

import { useState } from "react";
import type { ClientView } from "@/lib/clients/schema";
import { ApiForm, type FormValues } from "../api-form";
import { Choice, ChoiceGroup, SelectField, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { SIGNUP_MODE_NAMES } from "../settings/sign-in-settings-form";
import { RedirectFields, redirectsBody } from "./redirect-fields";

const GRANTS = {
  authorization_code: { label: "Authorization code", hint: "People sign in to the app." },
  refresh_token: { label: "Refresh token", hint: "The app renews its tokens without asking them again." },
  client_credentials: { label: "Client credentials", hint: "The app gets tokens for itself." },
};

const SWITCHES = {
  firstParty: { label: "First-party app", hint: "People are not asked for consent." },
  requirePkce: {
    label: "Require PKCE",
    hint: "Turn off only for a confidential client that cannot send it.",
  },
  requireStateAndNonce: { label: "Require state and nonce", hint: "Requests without both are refused." },
  requireMfa: {
    label: "Require a second factor",
    hint: "People without one must add one before they reach the app.",
  },
  profileInIdToken: {
    label: "Profile claims in the ID token",
    hint: "Otherwise the app reads them from userinfo.",
  },
};

const TEXT_FIELDS = [
  "name",
  "slug",
  "homeUrl",
  "clientType",
  "subjectType",
  "sectorIdentifier",
  "idTokenAlg",
  "accessTokenAlg",
  "role",
  "jwksUri",
  "signupMode",
];
const SIGNUP_MODES = { "": "As for all apps", ...SIGNUP_MODE_NAMES };
const ALGORITHMS = { RS256: "RS256", ES256: "ES256" };

function settingsBody(values: FormValues) {
  const lifetime = values.text("accessTokenTtl").trim();
  return {
    ...Object.fromEntries(TEXT_FIELDS.map((name) => [name, values.text(name)])),
    ...Object.fromEntries(Object.keys(SWITCHES).map((name) => [name, values.checked(name)])),
    ...redirectsBody(values),
    grantTypes: values.all("grantTypes"),
    allowedScopes: values.split("allowedScopes", /[\s,]+/),
    // What is not a number goes as typed, for the server to refuse.
    accessTokenTtl: /^\d+$/.test(lifetime) ? Number(lifetime) : lifetime || null,
  };
}

export function ClientSettingsForm({ client, roles }: { client: ClientView; roles: Record<string, string> }) {
  const [signsPeopleIn, setSignsPeopleIn] = useState(client.grantTypes.includes("authorization_code"));
  return (
    <ApiForm
      method="PUT"
      path={`/clients/${encodeURIComponent(client.id)}`}
      toBody={settingsBody}
      submitLabel="Save changes"
      success="Changes saved"
    >
      <Section title="App" description="How it appears to people.">
        <Columns>
          <TextField name="name" label="Name" defaultValue={client.name} required />
          <TextField name="slug" label="Slug" defaultValue={client.slug} required />
        </Columns>
        <TextField
          name="homeUrl"
          label="Home page"
          hint="Where a finished or expired sign-in leads. Without one, the redirect URI’s site."
          defaultValue={client.homeUrl ?? ""}
        />
      </Section>
      {/* Hidden fields still go with the form, so a service keeps what it has. */}
      <div hidden={!signsPeopleIn}>
        <RedirectFields client={client} />
      </div>
      <Section title="Access" description="What the app may ask for.">
        <ChoiceGroup name="grantTypes" legend="Grants">
          {Object.entries(GRANTS).map(([value, text]) => (
            <Choice
              key={value}
              name="grantTypes"
              value={value}
              {...text}
              defaultChecked={client.grantTypes.some((grant) => grant === value)}
              onChange={({ target }) => value === "authorization_code" && setSignsPeopleIn(target.checked)}
            />
          ))}
        </ChoiceGroup>
        <TextField
          name="allowedScopes"
          label="Allowed scopes"
          hint="Separated by spaces: openid, profile, email, phone, address, offline_access, admin, or your own."
          defaultValue={client.allowedScopes.join(" ")}
        />
        <SelectField
          name="role"
          label="Role in the admin API"
          hint="For a service with the client credentials grant and the admin scope."
          options={{ "": "None", ...roles }}
          defaultValue={client.role ?? ""}
        />
      </Section>
      <Section title="Sign-in" description="How the app proves itself, and what a sign-in requires.">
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
          <SelectField
            name="signupMode"
            label="Sign-up"
            hint="It can be narrower than the Sign-in page says, and never wider."
            options={SIGNUP_MODES}
            defaultValue={client.signupMode ?? ""}
          />
        </Columns>
        {Object.entries(SWITCHES).map(([name, text]) => (
          <Choice key={name} name={name} {...text} defaultChecked={client[name as keyof typeof SWITCHES]} />
        ))}
      </Section>
      <Section
        title="Tokens"
        description="Changing the subject type or sector changes the ID by which the app knows each person."
      >
        <Columns>
          <SelectField
            name="subjectType"
            label="Subject type"
            options={{ public: "Public: same for all apps", pairwise: "Pairwise: own to this app" }}
            defaultValue={client.subjectType}
          />
          <TextField
            name="sectorIdentifier"
            label="Sector"
            hint="Pairwise apps of one sector share IDs."
            defaultValue={client.sectorIdentifier ?? ""}
          />
          <SelectField
            name="idTokenAlg"
            label="ID token algorithm"
            options={ALGORITHMS}
            defaultValue={client.idTokenAlg}
          />
          <SelectField
            name="accessTokenAlg"
            label="Access token algorithm"
            options={ALGORITHMS}
            defaultValue={client.accessTokenAlg}
          />
          <TextField
            name="accessTokenTtl"
            inputMode="numeric"
            label="Access token lifetime"
            hint="In seconds. Leave empty for the default."
            defaultValue={client.accessTokenTtl ?? ""}
          />
        </Columns>
      </Section>
    </ApiForm>
  );
}
