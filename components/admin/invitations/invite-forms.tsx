"use client";

import { useState } from "react";
import { ApiForm } from "../api-form";
import { useConsole } from "../console-state";
import { counted } from "../figures";
import { LinesField, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { addressesIn } from "./addresses";
import { type Issued, IssuedInvitations } from "./issued-invitations";
import { LifetimeField, ProviderFields, type TermChoices, termsBody, TermsFields } from "./terms-fields";

const LIST_PATH = "/admin/invitations";

export function InviteForm({ choices, sendsMail }: { choices: TermChoices; sendsMail: boolean }) {
  const { announce } = useConsole();
  const [issued, setIssued] = useState<Issued>();
  if (issued) return <IssuedInvitations {...issued} onMore={() => setIssued(undefined)} />;

  function show(answer: Issued) {
    announce(`${counted(answer.invitations.length, "invitation")} ${sendsMail ? "sent" : "created"}`);
    setIssued(answer);
  }

  return (
    <ApiForm
      method="POST"
      path="/invitations/bulk"
      toBody={(values) => ({ ...termsBody(values), emails: addressesIn(values.text("emails")) })}
      submitLabel={sendsMail ? "Send invitations" : "Create invitations"}
      success="Invitations created"
      onSuccess={(answer) => show(answer as Issued)}
      cancelHref={LIST_PATH}
    >
      <Section
        title="Who"
        description={
          sendsMail
            ? "Each gets a mail with a link of their own."
            : "Mail is off, so you get a link for each to pass on."
        }
      >
        <LinesField
          name="emails"
          label="Email addresses"
          hint="Up to 500, one a line or with commas between."
          autoFocus
        />
        <LifetimeField defaultLifetime={choices.defaultLifetime} />
      </Section>
      <TermsFields {...choices} />
      <ProviderFields providers={choices.providers} />
    </ApiForm>
  );
}

export function InviteLinkForm({ choices }: { choices: TermChoices }) {
  // An owner is invited by address only.
  const roles = Object.fromEntries(Object.entries(choices.roles).filter(([key]) => key !== "owner"));
  return (
    <ApiForm
      method="POST"
      path="/invitations/links"
      toBody={(values) => ({ ...termsBody(values), maxUses: Number(values.text("maxUses")) })}
      submitLabel="Create link"
      success="Link created"
      next={LIST_PATH}
      cancelHref={LIST_PATH}
    >
      <Section
        title="Link"
        description="Anyone who has it can join, until it is used up or expires. You see it once."
      >
        <Columns>
          <TextField
            name="maxUses"
            type="number"
            min={1}
            label="Use limit"
            hint="How many people can join."
            defaultValue={10}
          />
          <LifetimeField defaultLifetime={choices.defaultLifetime} />
        </Columns>
      </Section>
      <TermsFields {...choices} roles={roles} />
      <ProviderFields providers={choices.providers} />
    </ApiForm>
  );
}
