"use client";

import type { RoleSource } from "@/lib/trusted-issuers/choices";
import type { TrustedIssuer } from "@/lib/trusted-issuers/schema";
import { ApiForm, type FormValues } from "../api-form";
import { CheckList } from "../check-list";
import { TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { KeyFields, keysIn } from "./key-fields";
import { RoleFields } from "./role-fields";

function issuerBody(values: FormValues) {
  const { text, all } = values;
  return {
    name: text("name"),
    slug: text("slug").trim() || undefined,
    issuer: text("issuer"),
    ...keysIn(values),
    group: text("group"),
    role: text("role"),
    allowedResources: all("allowedResources"),
  };
}

interface IssuerFormProps {
  /** Left out for a new one. */
  issuer?: TrustedIssuer;
  sources: RoleSource[];
  apis: { identifier: string; name: string }[];
}

export function IssuerForm({ issuer, sources, apis }: IssuerFormProps) {
  const call = issuer
    ? ({
        method: "PUT",
        path: `/trusted-issuers/${issuer.id}`,
        submitLabel: "Save changes",
        success: "Changes saved",
      } as const)
    : ({
        method: "POST",
        path: "/trusted-issuers",
        submitLabel: "Trust issuer",
        success: "Issuer trusted",
        next: "/admin/trusted-issuers/:id",
        cancelHref: "/admin/trusted-issuers",
      } as const);
  return (
    <ApiForm {...call} toBody={issuerBody}>
      <Section title="Issuer" description="A system that signs JWTs for its own services and users.">
        <Columns>
          <TextField name="name" label="Name" defaultValue={issuer?.name} required />
          <TextField
            name="slug"
            label="Slug"
            hint={
              issuer
                ? "Part of every token’s subject, so it is fixed."
                : "Left empty, it is made from the name."
            }
            defaultValue={issuer?.slug}
            disabled={Boolean(issuer)}
          />
        </Columns>
        <TextField
          name="issuer"
          label="Issuer"
          placeholder="https://ci.example.com"
          hint="Exactly as in the iss claim of its JWTs."
          defaultValue={issuer?.issuer}
          required
        />
      </Section>
      <Section title="Keys" description="Portico checks each JWT’s signature with these.">
        <KeyFields issuer={issuer} />
      </Section>
      <Section title="Access" description="Its tokens never hold more than this role, whatever a JWT claims.">
        <RoleFields issuer={issuer} sources={sources} />
        <CheckList
          name="allowedResources"
          legend="Allowed APIs"
          hint="It can get tokens for those ticked."
          options={Object.fromEntries(apis.map(({ identifier, name }) => [identifier, name]))}
          chosen={issuer?.allowedResources}
        />
      </Section>
    </ApiForm>
  );
}
