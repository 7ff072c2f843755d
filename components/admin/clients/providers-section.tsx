"use client";

import { useState } from "react";
import type { ClientView } from "@/lib/clients/schema";
import type { FormValues } from "../api-form";
import { CheckList } from "../check-list";
import { Choice, ChoiceGroup } from "../form-fields";
import { Section } from "../page-parts";
import { type ClientChoices, ShownIf } from "./client-sections";

export function providersBody({ text, all }: FormValues) {
  return {
    allowedProviders: text("providerChoice") === "listed" ? all("allowedProviders") : null,
    allowedProviderTokens: all("allowedProviderTokens"),
  };
}

export function ProvidersSection({ client, choices }: { client: ClientView; choices: ClientChoices }) {
  const { allowedProviders, allowedProviderTokens } = client;
  const [isListed, setListed] = useState(allowedProviders !== null);
  const offered = { ...choices.providers, ...choices.wallets };
  const hasChoice = Object.keys(offered).length > 0 || allowedProviders !== null;
  if (!hasChoice && allowedProviderTokens.length === 0) return null;

  return (
    <Section title="Providers" description="The accounts that people have elsewhere.">
      <ChoiceGroup name="providerChoice" legend="On its login page">
        <Choice
          type="radio"
          name="providerChoice"
          value="all"
          label="All providers"
          hint="Those that you add later too."
          checked={!isListed}
          onChange={() => setListed(false)}
        />
        <Choice
          type="radio"
          name="providerChoice"
          value="listed"
          label="Only those I choose"
          checked={isListed}
          onChange={() => setListed(true)}
        />
      </ChoiceGroup>
      <ShownIf when={isListed}>
        <CheckList
          name="allowedProviders"
          legend="Allowed providers"
          hint="With none ticked, the login page offers no provider."
          options={offered}
          chosen={allowedProviders ?? Object.keys(offered)}
        />
      </ShownIf>
      <CheckList
        name="allowedProviderTokens"
        legend="Allowed provider tokens"
        hint="The app may get a person’s access token for these, to call the provider’s API for them."
        options={choices.tokenProviders}
        chosen={allowedProviderTokens}
      />
    </Section>
  );
}
