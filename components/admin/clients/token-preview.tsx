"use client";

import { useEffect, useState } from "react";
import type { z } from "zod";
import type { TokenPreview as Preview } from "@/lib/oauth/tokens/preview";
import { curlApostrophes } from "../../ui/apostrophes";
import { CopyButton } from "../../ui/copy-button";
import { Notice } from "../../ui/notice";
import { Choice, ChoiceGroup } from "../form-fields";
import { Section } from "../page-parts";
import { callAdmin, type Envelope } from "../use-admin-api";
import { UserPicker } from "../user-picker";

type Answer = Envelope<z.output<typeof Preview>>;

function Claims({ title, claims }: { title: string; claims: object | null }) {
  const text = JSON.stringify(claims, null, 2);
  return (
    <figure aria-label={title} className="panel overflow-hidden">
      <figcaption className="flex min-h-11 items-center justify-between border-b pr-1.5 pl-5 font-semibold">
        {title}
        {claims && <CopyButton text={text} what={`${title} claims`} />}
      </figcaption>
      {claims ? (
        <pre className="px-5 py-4 font-mono text-xs leading-relaxed whitespace-pre-wrap wrap-anywhere">
          {text}
        </pre>
      ) : (
        <p className="px-5 py-4 text-muted">There is none without the openid scope.</p>
      )}
    </figure>
  );
}

function Result({ answer }: { answer: Answer }) {
  if (!answer.success) return <Notice tone="danger">{answer.error.message}</Notice>;
  const { refusal, idToken, accessToken, userinfo } = answer.data;
  return (
    <>
      <Notice tone="danger">{refusal && `${curlApostrophes(refusal)} They would get none of these.`}</Notice>
      <Claims title="ID token" claims={idToken} />
      <Claims title="Access token" claims={accessToken} />
      <Claims title="Userinfo" claims={userinfo} />
    </>
  );
}

export function TokenPreview({ clientId, scopes }: { clientId: string; scopes: string[] }) {
  const [userId, setUserId] = useState<string>();
  const [omitted, setOmitted] = useState<string[]>([]);
  const [answer, setAnswer] = useState<Answer>();
  const asked = scopes.filter((name) => !omitted.includes(name));
  const scope = asked.join(" ");

  useEffect(() => {
    if (!userId) return;
    let isLatest = true;
    const path = `/clients/${encodeURIComponent(clientId)}/token-preview?${new URLSearchParams({ userId, scope })}`;
    void callAdmin<z.output<typeof Preview>>("GET", path).then((result) => isLatest && setAnswer(result));
    return () => {
      isLatest = false;
    };
  }, [clientId, userId, scope]);

  return (
    <>
      <Section
        title="Token preview"
        description="The claims that a person would get after signing in with a password. Nothing is signed or issued."
      >
        <UserPicker
          name="userId"
          label="Person"
          onPick={(user) => {
            setUserId(user?.id);
            setAnswer(undefined);
          }}
        />
        <ChoiceGroup name="scope" legend="Scopes">
          <div className="flex flex-wrap gap-x-6 gap-y-3">
            {scopes.map((name) => (
              <Choice
                key={name}
                name="scope"
                value={name}
                label={name}
                checked={asked.includes(name)}
                // To the API, no scope means every scope.
                disabled={scope === name}
                onChange={({ target }) =>
                  setOmitted(target.checked ? omitted.filter((other) => other !== name) : [...omitted, name])
                }
              />
            ))}
          </div>
        </ChoiceGroup>
      </Section>
      {answer && <Result answer={answer} />}
    </>
  );
}
