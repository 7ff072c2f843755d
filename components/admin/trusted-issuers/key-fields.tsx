"use client";

import { use, useState } from "react";
import type { TrustedIssuer } from "@/lib/trusted-issuers/schema";
import { Field } from "../../ui/field";
import { Errors, type FormValues, useFieldError } from "../api-form";
import { Choice, ChoiceGroup } from "../form-fields";
import { pastedKeys } from "./pasted-keys";

export function keysIn({ text }: FormValues) {
  return text("keySource") === "url" ? { jwksUri: text("jwksUri"), jwks: null } : pastedKeys(text("keys"));
}

export function KeyFields({ issuer }: { issuer: TrustedIssuer | undefined }) {
  const [source, setSource] = useState(issuer?.jwks ? "pasted" : "url");
  const { jwksUri: urlError } = use(Errors);
  const [jwksError, pemError] = [useFieldError("jwks"), useFieldError("publicKeys")];
  const choice = (value: string, label: string, hint: string) => (
    <Choice
      type="radio"
      name="keySource"
      value={value}
      label={label}
      hint={hint}
      checked={source === value}
      onChange={() => setSource(value)}
    />
  );
  // Hidden and not left out, so that switching back and forth loses nothing that was typed.
  return (
    <>
      <ChoiceGroup name="keySource" legend="Where they come from">
        {choice("url", "Fetch them from a URL", "The issuer can then rotate its keys by itself.")}
        {choice("pasted", "Paste them", "For an issuer that publishes none.")}
      </ChoiceGroup>
      <div hidden={source !== "url"}>
        <Field
          label="JWKS URL"
          hint="It must be https, except on this machine."
          error={urlError?.code === "required" ? "Enter the address of its keys." : urlError?.message}
        >
          {(control) => (
            <input
              {...control}
              name="jwksUri"
              placeholder="https://ci.example.com/.well-known/jwks.json"
              defaultValue={issuer?.jwksUri ?? ""}
              autoComplete="off"
              spellCheck={false}
              className="input"
            />
          )}
        </Field>
      </div>
      <div hidden={source !== "pasted"}>
        <Field
          label="Public keys"
          hint="Up to 10, in PEM form or as a JWKS."
          error={jwksError ?? pemError?.replace(/^Entry 1: /, "")}
        >
          {(control) => (
            <textarea
              {...control}
              name="keys"
              rows={7}
              placeholder="-----BEGIN PUBLIC KEY-----"
              defaultValue={issuer?.jwks ? JSON.stringify(issuer.jwks, null, 2) : ""}
              spellCheck={false}
              className="input field-sizing-content max-h-72 min-h-32 font-mono sm:text-small"
            />
          )}
        </Field>
      </div>
    </>
  );
}
