"use client";

import type { ClientView } from "@/lib/clients/schema";
import { DAY, HOUR } from "@/lib/platform/clock";
import type { FormValues } from "../api-form";
import { durationOptions } from "../duration";
import { FormDialog } from "../form-dialog";
import { LinesField, SelectField, TextField } from "../form-fields";
import { readPublicKey } from "./public-key";

const OVERLAPS = {
  0: "No, stop it at once",
  ...durationOptions("For", [HOUR, DAY, 7 * DAY, 30 * DAY, 90 * DAY]),
};

/** The new credential shows once, at the top of the page. */
export function RotateDialog({ path, label, success }: { path: string; label: string; success: string }) {
  return (
    <FormDialog
      label={label}
      title={label}
      description="You see the new credential once. An overlap gives you time to put it in the app."
      method="POST"
      path={path}
      toBody={({ text }) => ({ overlap: Number(text("overlap")) })}
      submitLabel={label}
      success={success}
      isDestructive
    >
      <SelectField
        name="overlap"
        label="Keep the current one working"
        hint="After a leak, stop it at once. Any earlier overlap ends now."
        options={OVERLAPS}
        defaultValue={DAY}
      />
    </FormDialog>
  );
}

export function AddPublicKeyDialog({ client }: { client: ClientView }) {
  async function toBody({ text }: FormValues) {
    const kid = text("kid").trim();
    const key = { ...(await readPublicKey(text("jwks"))), ...(kid && { kid }) };
    return { jwks: { keys: [...(client.jwks?.keys ?? []), key] } };
  }
  return (
    <FormDialog
      label="Add public key"
      title="Add a public key"
      description={
        client.hasSecret ? "The key replaces the client’s secret, which stops working at once." : undefined
      }
      method="PUT"
      path={`/clients/${encodeURIComponent(client.id)}`}
      toBody={toBody}
      submitLabel="Add key"
      success="Key added"
    >
      <LinesField
        name="jwks"
        label="Public key"
        placeholder="-----BEGIN PUBLIC KEY-----"
        hint="RSA or P-256, as PEM or as a JWK."
        required
      />
      <TextField name="kid" label="Key ID" hint="Needed if the app names a kid in its assertions." />
    </FormDialog>
  );
}
