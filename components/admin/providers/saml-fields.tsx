"use client";

import { useState } from "react";
import type { ProviderView } from "@/lib/providers/schema";
import { CopyValue } from "../../ui/copy-button";
import type { FormValues } from "../api-form";
import { TextField } from "../form-fields";
import { Facts } from "../page-parts";
import { Segments } from "../themes/segments";
import { MetadataFileField } from "./metadata-file-field";
import { CertificatesField } from "./shared-fields";

const SOURCES = { url: "URL", file: "File", manual: "By hand" };
type Source = keyof typeof SOURCES;

/** One source replaces another only once it is filled in, so that a look at it loses nothing. */
export function samlBody({ text }: FormValues) {
  const source = text("source") as Source;
  const entityId = text("entityId").trim() || undefined;
  if (source === "file") return text("metadataXml") ? { metadataXml: text("metadataXml"), entityId } : {};
  if (source === "url") {
    const metadataUrl = text("metadataUrl").trim();
    return metadataUrl ? { metadataUrl, entityId, ssoUrl: null, signingCertificates: null } : {};
  }
  const ssoUrl = text("ssoUrl").trim();
  // A form's line breaks may come as CRLF, which would count as a change.
  const signingCertificates = text("signingCertificates").replaceAll("\r", "").trim();
  if (!ssoUrl && !signingCertificates) return {};
  return { metadataUrl: null, entityId: entityId ?? null, ssoUrl, signingCertificates };
}

/** What the identity provider must be told of Portico. */
export function ServiceProviderFacts({ entityId, acsUrl }: { entityId: string; acsUrl: string }) {
  return (
    <Facts
      facts={{
        "Entity ID (audience)": <CopyValue value={entityId} what="entity ID" />,
        "ACS URL (reply URL)": <CopyValue value={acsUrl} what="ACS URL" />,
        "Portico’s metadata": <CopyValue value={entityId} what="metadata address" />,
      }}
    />
  );
}

function ManualFields({ provider }: { provider?: ProviderView }) {
  return (
    <>
      <TextField
        name="entityId"
        label="Provider’s entity ID"
        hint="Exactly as the provider gives it. It is often a URL."
        defaultValue={provider?.entityId ?? ""}
      />
      <TextField
        name="ssoUrl"
        label="Sign-on URL"
        placeholder="https://sso.example.com/saml"
        hint="The one for the HTTP-Redirect binding."
        defaultValue={provider?.ssoUrl ?? ""}
      />
      <CertificatesField
        name="signingCertificates"
        label="Signing certificates"
        hint="In PEM form. Before the provider changes its certificate, add the new one below the old."
        defaultValue={provider?.signingCertificates ?? ""}
      />
    </>
  );
}

/** `provider` is left out for a new one. */
export function SamlFields({ provider }: { provider?: ProviderView }) {
  const [source, setSource] = useState<Source>(provider?.ssoUrl && !provider.metadataUrl ? "manual" : "url");
  return (
    <>
      <Segments label="Source of the metadata" options={SOURCES} value={source} onChange={setSource} />
      <input type="hidden" name="source" value={source} />
      {source === "url" && (
        <TextField
          name="metadataUrl"
          label="Metadata URL"
          placeholder="https://sso.example.com/metadata.xml"
          hint="The best choice: Portico picks up new certificates by itself."
          defaultValue={provider?.metadataUrl ?? ""}
        />
      )}
      {source === "file" && <MetadataFileField />}
      {source === "manual" ? (
        <ManualFields provider={provider} />
      ) : (
        <TextField
          name="entityId"
          label="Provider’s entity ID"
          placeholder="From the metadata"
          hint="Only if the metadata describes several providers."
        />
      )}
    </>
  );
}
