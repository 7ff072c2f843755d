"use client";

import { CopyValue } from "../../ui/copy-button";
import { Notice } from "../../ui/notice";
import { useConsole } from "../console-state";
import { Facts, Section } from "../page-parts";
import { CodeBlock } from "./code-block";
import { recipesFor, type Setup } from "./snippets";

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
