"use client";

import { GATEWAY_CALLBACK } from "@/lib/clients/gateway";
import { Field } from "../../ui/field";
import { type FormValues, useFieldError } from "../api-form";
import { Section } from "../page-parts";

/** What is no web address makes no redirect URI, which the server refuses. */
export function gatewayBody({ text }: FormValues) {
  const address = text("appAddress").trim();
  const isWeb = /^https?:\/\//i.test(address) && URL.canParse(address);
  return { redirectUris: isWeb ? [new URL(address).origin + GATEWAY_CALLBACK] : [] };
}

export function GatewayFields() {
  const isRefused = useFieldError("redirectUris") !== undefined;
  return (
    <Section title="Address" description="Next you get the configuration to paste into your proxy.">
      <Field
        label="App address"
        hint="Where people open the app. The gateway guards the whole host, so a path is left out."
        error={isRefused ? "Enter the app’s full address, like https://wiki.example.com." : undefined}
      >
        {(control) => (
          <input
            {...control}
            name="appAddress"
            inputMode="url"
            autoComplete="off"
            spellCheck={false}
            placeholder="https://wiki.example.com"
            required
            className="input"
          />
        )}
      </Field>
    </Section>
  );
}
