"use client";

import { DAY, HOUR } from "@/lib/platform/clock";
import { ApiForm } from "../api-form";
import { CreateDialog } from "../create-dialog";
import { durationOptions } from "../duration";
import { DurationField, secondsOf } from "../duration-field";
import { SelectField } from "../form-fields";
import { Columns, Section } from "../page-parts";

export const ALGORITHMS = { RS256: "RS256", ES256: "ES256" };
const DELAYS = { 0: "At once", ...durationOptions("In", [HOUR, DAY, 7 * DAY]) };

export function GenerateKeyDialog() {
  return (
    <CreateDialog
      title="Generate key"
      description="It takes over from the current key of its algorithm, which stays published until its tokens have expired."
      path="/signing-keys/generate"
      toBody={({ text }) => ({ algorithm: text("algorithm"), delay: Number(text("delay")) })}
      submitLabel="Generate"
      success="Key generated"
    >
      <SelectField
        name="algorithm"
        label="Algorithm"
        hint="By default, RS256 signs ID tokens and ES256 access tokens."
        options={ALGORITHMS}
      />
      <SelectField
        name="delay"
        label="Starts signing"
        hint="A delay lets apps fetch the key first. After a leak, choose at once."
        options={DELAYS}
        defaultValue={HOUR}
      />
    </CreateDialog>
  );
}

export function KeyRotationForm({ interval }: { interval: number }) {
  return (
    <ApiForm
      method="PUT"
      path="/settings"
      toBody={(values) => ({ keyRotationInterval: secondsOf(values, "keyRotationInterval") })}
      submitLabel="Save changes"
      success="Changes saved"
    >
      <Section title="Rotation" description="Portico replaces its keys by itself.">
        <Columns>
          <DurationField name="keyRotationInterval" label="A key signs for" seconds={interval} />
        </Columns>
      </Section>
    </ApiForm>
  );
}
