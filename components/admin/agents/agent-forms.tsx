"use client";

import type { ApiView } from "@/lib/apis/schema";
import { DEVICE_CODE, TOKEN_EXCHANGE } from "@/lib/clients/grant-types";
import type { ClientView } from "@/lib/clients/schema";
import { ApiForm, type FormValues } from "../api-form";
import { CheckList } from "../check-list";
import { SWITCHES } from "../clients/client-switches";
import { ResourceFields, resourcesBody } from "../clients/resource-fields";
import { DurationField, secondsOf } from "../duration-field";
import { Choice, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";

interface Choices {
  apis: ApiView[];
  /** Each name by its id. */
  clients: Record<string, string>;
}

/** The refresh grant comes and goes with the switch, unless the client's own sign-ins use it. */
function grantsWith(grants: string[], refreshes: boolean): string[] {
  if (refreshes) return [...new Set([...grants, "refresh_token"])];
  const signsIn = grants.includes("authorization_code") || grants.includes(DEVICE_CODE);
  return signsIn ? grants : grants.filter((grant) => grant !== "refresh_token");
}

function policyBody(values: FormValues, grants: string[]) {
  const refreshDelegatedTokens = values.checked("refreshDelegatedTokens");
  return {
    ...resourcesBody(values),
    allowedSubjectClients: values.all("allowedSubjectClients"),
    accessTokenTtl: secondsOf(values, "accessTokenTtl"),
    requireConsent: values.checked("requireConsent"),
    refreshDelegatedTokens,
    grantTypes: grantsWith(grants, refreshDelegatedTokens),
  };
}

function PolicyFields({ agent, apis, clients }: Choices & { agent?: ClientView }) {
  return (
    <>
      <Section
        title="People"
        description="Taking an app away, or starting to ask people, ends every token that the agent holds for them."
      >
        <CheckList
          name="allowedSubjectClients"
          legend="Whose tokens it may exchange"
          hint="It acts only for people who come through these. Tick another agent to take on work from it."
          options={clients}
          chosen={agent?.allowedSubjectClients}
        />
        <Choice
          name="requireConsent"
          {...SWITCHES.requireConsent}
          defaultChecked={agent?.requireConsent ?? true}
        />
      </Section>
      <Section
        title="APIs and scopes"
        description="The most that it can get. It needs at least one scope, and never gets one that the person’s own token lacks."
      >
        <ResourceFields
          apis={apis}
          resources={agent?.allowedResources ?? []}
          scopes={agent?.allowedScopes ?? []}
          scopesHint="Separated by spaces. With offline_access and renewal, its work can go on after a person signs out."
        />
      </Section>
      <Section
        title="Tokens"
        description="An exchanged token expires no later than the one that it came from."
      >
        <Columns>
          <DurationField
            name="accessTokenTtl"
            label="Token lifetime"
            hint="Leave empty for the default."
            seconds={agent?.accessTokenTtl ?? null}
          />
        </Columns>
        <Choice
          name="refreshDelegatedTokens"
          {...SWITCHES.refreshDelegatedTokens}
          defaultChecked={agent?.refreshDelegatedTokens}
        />
      </Section>
    </>
  );
}

export function NewAgentForm(choices: Choices) {
  const toBody = (values: FormValues) => ({
    name: values.text("name"),
    id: values.text("id").trim() || undefined,
    ...policyBody(values, [TOKEN_EXCHANGE]),
  });
  return (
    <ApiForm
      method="POST"
      path="/clients"
      toBody={toBody}
      submitLabel="Create agent"
      success="Agent created"
      next="/admin/agents/:id"
      cancelHref="/admin/agents"
    >
      <Section title="Agent" description="You can change all of this later, except the ID.">
        <TextField name="name" label="Name" hint="People see it when they authorize it." required autoFocus />
        <TextField name="id" label="Client ID" hint="Optional. APIs see it as the actor in each token." />
      </Section>
      <PolicyFields {...choices} />
    </ApiForm>
  );
}

export function AgentPolicyForm({ agent, ...choices }: Choices & { agent: ClientView }) {
  return (
    <ApiForm
      method="PUT"
      path={`/clients/${encodeURIComponent(agent.id)}`}
      toBody={(values) => policyBody(values, agent.grantTypes)}
      submitLabel="Save changes"
      success="Changes saved"
    >
      <PolicyFields agent={agent} {...choices} />
    </ApiForm>
  );
}
