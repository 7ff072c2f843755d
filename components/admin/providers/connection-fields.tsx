"use client";

import type { ProviderType, ProviderView } from "@/lib/providers/schema";
import type { FormValues } from "../api-form";
import { LinesField, TextField } from "../form-fields";
import { Columns } from "../page-parts";
import type { Kind } from "./kind";

interface FieldsProps {
  kind: Kind;
  /** Left out for a new one. */
  provider?: ProviderView;
}

const ISSUER_WORDS: Partial<Record<ProviderType, { label: string; hint: string }>> = {
  oidc: { label: "Issuer URL", hint: "Portico finds the endpoints and keys from it." },
  microsoft: { label: "Issuer URL", hint: "For one organization, put its tenant ID in place of common." },
  github: { label: "Server URL", hint: "Only for GitHub Enterprise Server." },
  gitlab: { label: "Server URL", hint: "Only for a GitLab that you host." },
};

const ENDPOINTS = {
  authorizationUrl: "Authorization URL",
  tokenUrl: "Token URL",
  userinfoUrl: "User info URL",
};

const TEXT_FIELDS = [
  ...["clientId", "issuerUri", "discoveryUrl", "teamId", "keyId", "scopes", "tokenAuthMethod"],
  ...Object.keys(ENDPOINTS),
];

/** Only what the form shows, so that saving leaves the rest as it is. */
export function connectionBody({ all, text, split }: FormValues) {
  const isShown = (name: string) => all(name).length > 0;
  return {
    ...Object.fromEntries(TEXT_FIELDS.filter(isShown).map((name) => [name, text(name).trim()])),
    ...(isShown("allowedTenants") && { allowedTenants: split("allowedTenants", /[\s,]+/) }),
    clientSecret: text("clientSecret").trim() || undefined,
  };
}

export function EndpointFields({
  provider,
  placeholder,
}: Pick<FieldsProps, "provider"> & { placeholder?: string }) {
  return (Object.keys(ENDPOINTS) as (keyof typeof ENDPOINTS)[]).map((name) => (
    <TextField
      key={name}
      name={name}
      label={ENDPOINTS[name]}
      placeholder={placeholder}
      defaultValue={provider?.[name] ?? ""}
    />
  ));
}

export function ScopesField({ kind, provider }: FieldsProps) {
  return (
    <TextField
      name="scopes"
      label="Scopes"
      hint="Asked for at every sign-in. Put spaces between them."
      placeholder={kind.scopes.join(" ")}
      defaultValue={provider?.scopes.join(" ")}
    />
  );
}

function Credentials({ kind, provider }: FieldsProps) {
  const kept = provider?.hasSecret ? "One is stored. Leave this empty to keep it." : undefined;
  // A save empties the field, so that the secret does not stay in the page.
  const version = provider?.updatedAt.getTime();
  if (kind.type === "apple")
    return (
      <>
        <TextField
          name="clientId"
          label="Services ID"
          placeholder="com.example.web"
          defaultValue={provider?.clientId}
          required
        />
        <Columns>
          <TextField name="teamId" label="Team ID" defaultValue={provider?.teamId ?? ""} required />
          <TextField name="keyId" label="Key ID" defaultValue={provider?.keyId ?? ""} required />
        </Columns>
        <LinesField
          key={version}
          name="clientSecret"
          label="Private key"
          autoComplete="off"
          hint={kept ?? "Paste the whole text of the .p8 file."}
        />
      </>
    );
  return (
    <Columns>
      <TextField name="clientId" label="Client ID" defaultValue={provider?.clientId} required />
      <TextField
        key={version}
        name="clientSecret"
        label="Client secret"
        type="password"
        autoComplete="new-password"
        hint={
          kept ??
          (kind.needsSecret ? "Nobody can sign in without it." : "Leave it empty for a public client.")
        }
      />
    </Columns>
  );
}

/** What a provider of this type cannot do without. */
export function ConnectionFields({ kind, provider }: FieldsProps) {
  const issuer = ISSUER_WORDS[kind.type];
  return (
    <>
      {issuer && (
        <TextField
          name="issuerUri"
          {...issuer}
          placeholder={kind.defaultIssuer ?? "https://login.example.com"}
          defaultValue={provider?.issuerUri ?? ""}
        />
      )}
      <Credentials kind={kind} provider={provider} />
      {kind.type === "microsoft" && (
        <LinesField
          name="allowedTenants"
          label="Allowed tenants"
          hint="One tenant ID a line. With none, every tenant that the issuer covers gets in."
          defaultValue={provider?.allowedTenants.join("\n")}
        />
      )}
      {kind.type === "oauth2" && (
        <>
          <EndpointFields provider={provider} />
          <ScopesField kind={kind} provider={provider} />
        </>
      )}
    </>
  );
}
