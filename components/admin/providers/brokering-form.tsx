"use client";

import Link from "next/link";
import type { ProviderView } from "@/lib/providers/schema";
import { Badge } from "../../ui/badge";
import { ApiForm } from "../api-form";
import { LinesField } from "../form-fields";
import { Facts, Section } from "../page-parts";
import { saving } from "./kind";

export function BrokeringForm({ provider, baseScopes }: { provider: ProviderView; baseScopes: string[] }) {
  const scopes = (
    <span className="flex flex-wrap gap-1.5">
      {baseScopes.length === 0 && "None"}
      {baseScopes.map((scope) => (
        <Badge key={scope}>{scope}</Badge>
      ))}
    </span>
  );
  return (
    <ApiForm
      {...saving(provider)}
      toBody={({ text }) => ({ allowedAdditionalScopes: text("allowedAdditionalScopes") })}
    >
      <Section
        title="Token brokering"
        description={`An app can get a token for the API of ${provider.name}, once the person agrees.`}
      >
        <Facts facts={{ "Sign-in scopes": scopes }} />
        <LinesField
          name="allowedAdditionalScopes"
          label="Additional scopes"
          hint="One a line. Apps may ask for these and the sign-in scopes, and for no others."
          defaultValue={provider.allowedAdditionalScopes.join("\n")}
        />
        <p className="text-muted">
          An app gets no token until you allow this provider’s tokens in the settings of its{" "}
          <Link href="/admin/clients" className="link underline">
            client
          </Link>
          .
        </p>
      </Section>
    </ApiForm>
  );
}
