"use client";

import { useState } from "react";
import { Field } from "../../ui/field";
import { type FormValues, useFieldError } from "../api-form";
import { FormDialog } from "../form-dialog";
import { SelectField, TextField } from "../form-fields";

const LENGTHS = { infinite: "When an admin lifts it", date: "On a date" };

function banBody({ text }: FormValues) {
  // Without a zone, this is midnight where the admin is. A date that is not one becomes null, and is refused.
  const until = text("length") === "date" ? new Date(`${text("until")}T00:00`) : "infinite";
  return { until, reason: text("reason") };
}

function EndFields() {
  const [hasDate, setHasDate] = useState(false);
  const error = useFieldError("until") && "Choose a day after today.";
  return (
    <>
      <SelectField
        name="length"
        label="The ban ends"
        options={LENGTHS}
        onChange={(event) => setHasDate(event.target.value === "date")}
      />
      {hasDate && (
        <Field label="End date" hint="They can sign in again from the start of this day." error={error}>
          {(control) => <input {...control} type="date" name="until" className="input" />}
        </Field>
      )}
    </>
  );
}

export function BanDialog({ userId, name }: { userId: string; name: string }) {
  return (
    <FormDialog
      label="Ban"
      title={`Ban ${name}?`}
      description="They are signed out everywhere, and cannot sign in while the ban lasts."
      method="POST"
      path={`/users/${userId}/ban`}
      toBody={banBody}
      submitLabel="Ban"
      success="User banned"
      isDestructive
    >
      <TextField name="reason" label="Reason" hint="Optional. Only admins see it." maxLength={500} />
      <EndFields />
    </FormDialog>
  );
}
