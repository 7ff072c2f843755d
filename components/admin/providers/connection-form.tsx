"use client";

import { CopyValue } from "../../ui/copy-button";
import { ApiForm, type FormValues } from "../api-form";
import { Choice, LinesField, SelectField, TextField } from "../form-fields";
import { Facts, Section } from "../page-parts";
import { connectionBody, ConnectionFields, EndpointFields, ScopesField } from "./connection-fields";
import { useNoteDiscovery } from "./discovery-notice";
import { isGeneric, type ProviderFormProps, saving } from "./kind";
import { CallbackUrl, KeepLinkedAccounts } from "./shared-fields";

const AUTH_METHODS = {
  "": "Automatic",
  client_secret_basic: "In a header (client_secret_basic)",
  client_secret_post: "In the body (client_secret_post)",
};

function toParameter(line: string): [string, string] {
  const [name = "", ...value] = line.split("=");
  return [name.trim(), value.join("=").trim()];
}

function LogoutSection({ provider }: Pick<ProviderFormProps, "provider">) {
  return (
    <Section title="Logout" description="To use it, register both addresses at the provider.">
      <Choice
        name="upstreamLogout"
        label="Sign out together with the provider"
        hint="Signing out at either one signs the person out at the other, if the provider supports it."
        defaultChecked={provider.upstreamLogout}
      />
      <Facts
        facts={{
          "Post-logout redirect URL": (
            <CopyValue value={provider.postLogoutUrl} what="post-logout redirect URL" />
          ),
          "Back-channel logout URL": (
            <CopyValue value={provider.backchannelLogoutUrl} what="back-channel logout URL" />
          ),
        }}
      />
    </Section>
  );
}

function AdvancedSection({ kind, provider }: ProviderFormProps) {
  const parameters = Object.entries(provider.authorizationParams).map((pair) => pair.join("="));
  return (
    <Section title="Advanced" description="Most providers need none of these.">
      {kind.type !== "oauth2" && <ScopesField kind={kind} provider={provider} />}
      <LinesField
        name="authorizationParams"
        label="Extra authorization parameters"
        hint="One name=value a line."
        defaultValue={parameters.join("\n")}
      />
      {kind.type === "oidc" && (
        <>
          <TextField
            name="discoveryUrl"
            label="Discovery URL"
            placeholder="Below the issuer"
            defaultValue={provider.discoveryUrl ?? ""}
          />
          <EndpointFields provider={provider} placeholder="From discovery" />
        </>
      )}
      {isGeneric(kind.type) && (
        <>
          <SelectField
            name="tokenAuthMethod"
            label="How the secret is sent"
            options={AUTH_METHODS}
            defaultValue={provider.tokenAuthMethod ?? ""}
          />
          <Choice
            name="usePkce"
            label="Use PKCE"
            hint="Switch it off only if the provider refuses it."
            defaultChecked={provider.usePkce}
          />
          {provider.hasSecret && (
            <Choice
              name="removeSecret"
              label="Remove the stored secret"
              hint="Portico becomes a public client."
            />
          )}
        </>
      )}
    </Section>
  );
}

export function ConnectionForm({ kind, provider }: ProviderFormProps) {
  const toBody = (values: FormValues) => ({
    ...(values.checked("removeSecret") && !values.text("clientSecret").trim()
      ? { ...connectionBody(values), clientSecret: null }
      : connectionBody(values)),
    ...(isGeneric(kind.type) && { usePkce: values.checked("usePkce") }),
    authorizationParams: Object.fromEntries(values.split("authorizationParams", /\n/).map(toParameter)),
    upstreamLogout: values.checked("upstreamLogout"),
    keepLinkedAccounts: values.checked("keepLinkedAccounts"),
  });
  return (
    <ApiForm {...saving(provider)} toBody={toBody} onSuccess={useNoteDiscovery()}>
      <Section title="Connection" description="These must match the app that you registered at the provider.">
        <CallbackUrl url={provider.callbackUrl} />
        <ConnectionFields kind={kind} provider={provider} />
      </Section>
      {kind.isOpenId && <LogoutSection provider={provider} />}
      <AdvancedSection kind={kind} provider={provider} />
      <KeepLinkedAccounts />
    </ApiForm>
  );
}
