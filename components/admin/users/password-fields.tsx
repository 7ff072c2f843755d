"use client";

import { useState } from "react";
import type { FormValues } from "../api-form";
import { Choice, TextField } from "../form-fields";

export function passwordBody({ checked, text }: FormValues) {
  const choice = checked("generatePassword") ? { generatePassword: true } : { password: text("password") };
  return { ...choice, requirePasswordReset: checked("requirePasswordReset") };
}

export function PasswordFields({ typedOnly }: { typedOnly?: boolean }) {
  const [generates, setGenerates] = useState(false);
  return (
    <>
      <TextField
        name="password"
        type="password"
        autoComplete="new-password"
        label="Password"
        hint="At least 12 characters."
        disabled={generates}
      />
      {!typedOnly && (
        <Choice
          name="generatePassword"
          label="Generate one instead"
          hint="You see it once, to pass it on."
          checked={generates}
          onChange={(event) => setGenerates(event.target.checked)}
        />
      )}
      <Choice name="requirePasswordReset" label="Require a change at the next sign-in" />
    </>
  );
}
