import { Suspense } from "react";
import { type Actor, mayDo } from "@/lib/access/actor";
import type { ProviderView } from "@/lib/providers/schema";
import { Notice } from "../../ui/notice";
import { Section } from "../page-parts";
import { ConnectionForm } from "./connection-form";
import { ConnectionTestPanel } from "./connection-test";
import { LdapForm, SamlForm } from "./directory-forms";
import { missingPart, type ProviderFormProps } from "./kind";
import { ServiceProviderFacts } from "./saml-fields";
import { SamlSummary } from "./saml-summary";

function SamlOverview({
  actor,
  provider,
  isReady,
}: {
  actor: Actor;
  provider: ProviderView;
  isReady: boolean;
}) {
  return (
    <>
      <Section title="Portico’s addresses" description="The SAML app at the provider must have these.">
        <ServiceProviderFacts entityId={provider.spEntityId ?? ""} acsUrl={provider.callbackUrl} />
      </Section>
      {isReady && (
        <Section
          title="Identity provider"
          description="Portico takes a sign-in that any of these certificates signed."
        >
          <Suspense fallback={<p className="text-muted">Reading the metadata…</p>}>
            <SamlSummary actor={actor} id={provider.id} />
          </Suspense>
        </Section>
      )}
    </>
  );
}

/** What stands above the form. Someone who only reads can copy from it too. */
export function ConnectionOverview({ actor, kind, provider }: ProviderFormProps & { actor: Actor }) {
  const { id, type, updatedAt } = provider;
  const missing = missingPart(kind, provider);
  return (
    <>
      <Notice tone="warning">
        {missing && `Nobody can sign in with it until you add its ${missing} below.`}
      </Notice>
      {mayDo(actor, "providers:write") && missing !== "metadata" && (
        <ConnectionTestPanel
          // A result says nothing of settings that were saved after it.
          key={updatedAt.getTime()}
          id={id}
          takesUsername={type === "ldap" && mayDo(actor, "users:read")}
        />
      )}
      {type === "saml" && <SamlOverview actor={actor} provider={provider} isReady={!missing} />}
    </>
  );
}

export function ConnectionSettings({ kind, provider }: ProviderFormProps) {
  if (kind.type === "saml") return <SamlForm provider={provider} />;
  if (kind.type === "ldap") return <LdapForm provider={provider} />;
  return <ConnectionForm kind={kind} provider={provider} />;
}
