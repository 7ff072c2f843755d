import type { ReactNode } from "react";
import type { ApiView } from "@/lib/apis/schema";
import type { ClientView } from "@/lib/clients/schema";
import { CheckList } from "../check-list";
import { DurationField } from "../duration-field";
import { SelectField, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { SIGNUP_MODE_NAMES } from "../settings/sign-in-settings-form";
import { ALGORITHMS } from "../settings/signing-key-forms";
import { ClientSwitches } from "./client-switches";

/** What the pickers offer: each name by the value that a client stores. */
export type ClientChoices = Record<
  "roles" | "themes" | "groups" | "clients" | "providers" | "tokenProviders" | "wallets",
  Record<string, string>
> & { apis: ApiView[] };

interface SectionProps {
  client: ClientView;
  choices: ClientChoices;
  signsPeopleIn: boolean;
}

/** Hidden fields still go with the form, so a client keeps what it has. */
export function ShownIf({ when, children }: { when: boolean; children: ReactNode }) {
  return <div className={when ? "contents" : "hidden"}>{children}</div>;
}

export function SignInSection({ client, choices }: SectionProps) {
  return (
    <Section title="Sign-in" description="Who gets in, and what it takes.">
      <CheckList
        name="allowedGroups"
        legend="Allowed groups"
        hint="With none ticked, everyone can sign in."
        options={choices.groups}
        chosen={client.allowedGroups}
      />
      <Columns>
        <SelectField
          name="signupMode"
          label="Sign-up"
          hint="It can be narrower than Settings says, and never wider."
          options={{ "": "As for all apps", ...SIGNUP_MODE_NAMES }}
          defaultValue={client.signupMode ?? ""}
        />
      </Columns>
      <ClientSwitches
        client={client}
        names={[
          "passwordAuthEnabled",
          "requireMfa",
          ...(client.registration ? [] : ["firstParty" as const]),
          "requirePkce",
          "requireStateAndNonce",
        ]}
      />
    </Section>
  );
}

export function TokensSection({ client, signsPeopleIn }: SectionProps) {
  return (
    <Section
      title="Tokens"
      description={
        signsPeopleIn
          ? "Changing the subject type or sector changes the ID by which the app knows each person."
          : undefined
      }
    >
      <Columns>
        <DurationField
          name="accessTokenTtl"
          label="Access token lifetime"
          hint="Leave empty for the default."
          seconds={client.accessTokenTtl}
        />
        <SelectField
          name="accessTokenAlg"
          label="Access token algorithm"
          options={ALGORITHMS}
          defaultValue={client.accessTokenAlg}
        />
        <ShownIf when={signsPeopleIn}>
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
        </ShownIf>
      </Columns>
      <ShownIf when={signsPeopleIn}>
        <ClientSwitches client={client} names={["profileInIdToken"]} />
      </ShownIf>
    </Section>
  );
}

export function LogoutSection({ client }: SectionProps) {
  return (
    <Section title="Logout" description="How the app hears that a person’s session at Portico has ended.">
      <TextField
        name="backchannelLogoutUri"
        label="Back-channel logout URI"
        hint="Portico posts a logout token there, however the session ends, and tries again if the app is down."
        defaultValue={client.backchannelLogoutUri ?? ""}
      />
      <TextField
        name="frontchannelLogoutUri"
        label="Front-channel logout URI"
        hint="The browser loads it in a frame when the person signs out."
        defaultValue={client.frontchannelLogoutUri ?? ""}
      />
    </Section>
  );
}

export function DelegationSection({ client, choices }: SectionProps) {
  return (
    <Section
      title="Delegation"
      description="Token exchange makes this client an agent. Its trail and kill switch are under Agents."
    >
      <CheckList
        name="allowedSubjectClients"
        legend="Whose tokens it may exchange"
        options={choices.clients}
        chosen={client.allowedSubjectClients}
      />
      <ClientSwitches client={client} names={["requireConsent", "refreshDelegatedTokens"]} />
    </Section>
  );
}
