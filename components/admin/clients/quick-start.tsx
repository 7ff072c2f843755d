"use client";

import { CopyButton, CopyValue } from "../../ui/copy-button";
import { Notice } from "../../ui/notice";
import { useConsole } from "../console-state";
import { Facts, Section } from "../page-parts";
import { recipesFor, type Setup, type Snippet } from "./snippets";

function CodeBlock({ file, code, recipe }: Snippet & { recipe: string }) {
  return (
    <figure aria-label={`${file} for ${recipe}`} className="overflow-hidden rounded-lg border">
      <figcaption className="flex items-center justify-between border-b py-0.5 pr-0.5 pl-3.5">
        <code className="text-muted wrap-anywhere">{file}</code>
        <CopyButton text={`${code}\n`} what={`${file} for ${recipe}`} />
      </figcaption>
      <pre className="whitespace-pre-wrap wrap-anywhere bg-canvas p-3.5 font-mono text-xs leading-relaxed">
        {code}
      </pre>
    </figure>
  );
}

export function QuickStart({ issuer, client, cookieSecret }: Omit<Setup, "secret">) {
  const { secret } = useConsole();
  return (
    <>
      <Section
        title="Connection"
        description="All that any OpenID Connect library needs. It finds the rest through discovery."
      >
        <Facts
          facts={{
            Issuer: <CopyValue value={issuer} what="issuer" />,
            "Discovery URL": (
              <CopyValue value={`${issuer}/.well-known/openid-configuration`} what="discovery URL" />
            ),
            "Client ID": <CopyValue value={client.id} what="client ID" />,
          }}
        />
      </Section>
      {recipesFor({ issuer, client, secret, cookieSecret }).map(
        ({ name, description, warning, snippets }) => (
          <Section key={name} title={name} description={description}>
            <Notice tone="info">{warning}</Notice>
            {snippets.map((snippet) => (
              <CodeBlock key={snippet.file} {...snippet} recipe={name} />
            ))}
          </Section>
        ),
      )}
    </>
  );
}
