"use client";

import { PlugZap } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState, useTransition } from "react";
import type { ConnectionTest } from "@/lib/providers/connection-test";
import { curlApostrophes } from "../../ui/apostrophes";
import { Badge } from "../../ui/badge";
import { Notice } from "../../ui/notice";
import { useHydrated } from "../../ui/use-hydrated";
import { TextField } from "../form-fields";
import { ActionRow, Section } from "../page-parts";
import { callAdmin, type Envelope } from "../use-admin-api";
import { useNoteDiscovery } from "./discovery-notice";

const CHECKS = {
  discovery: "Discovery",
  keys: "Signing keys",
  credentials: "Credentials",
  metadata: "Metadata",
  search: "Search",
  user: "Person",
};
const STATUSES = {
  passed: <Badge tone="success">Passed</Badge>,
  failed: <Badge tone="danger">Failed</Badge>,
  unknown: <Badge tone="warning">Check</Badge>,
};

export function ConnectionTestPanel({ id, takesUsername }: { id: string; takesUsername: boolean }) {
  const router = useRouter();
  const [username, setUsername] = useState("");
  const [answer, setAnswer] = useState<Envelope<ConnectionTest>>();
  const [pending, startTransition] = useTransition();
  const isHydrated = useHydrated();
  const noteDiscovery = useNoteDiscovery();

  async function run() {
    const result = await callAdmin<ConnectionTest>("POST", `/providers/${id}/test`, { username });
    setAnswer(result);
    if (result.success && result.data.ok) noteDiscovery(undefined);
    // The test has read the metadata again, so the certificates on the page may be old.
    if (result.success && result.data.checks.some(({ name }) => name === "metadata")) router.refresh();
  }

  return (
    <Section title="Connection test" description="It signs nobody in.">
      <div>
        <form
          method="post"
          className="grid grid-cols-1 gap-4"
          onSubmit={(event) => {
            event.preventDefault();
            startTransition(run);
          }}
        >
          {takesUsername && (
            <TextField
              name="username"
              label="Username to look up"
              hint="Optional. Shows the entry, address and groups that a sign-in would find."
              value={username}
              onChange={({ target }) => setUsername(target.value)}
            />
          )}
          <ActionRow text="Portico calls the provider with the saved settings.">
            <button disabled={pending || !isHydrated} className="button button-secondary">
              <PlugZap aria-hidden />
              {pending ? "Testing…" : "Test connection"}
            </button>
          </ActionRow>
        </form>
        <div aria-live="polite" className="*:mt-4">
          {answer?.success === false && <Notice tone="danger">{answer.error.message}</Notice>}
          {answer?.success && (
            <ul aria-label="Checks" className="divide-y rounded-lg border">
              {answer.data.checks.map(({ name, status, message }) => (
                <li key={name} className="flex items-center gap-4 px-3.5 py-2.5">
                  <div className="min-w-0 flex-1">
                    <p className="font-medium">{CHECKS[name]}</p>
                    <p className="text-small wrap-anywhere text-muted">{curlApostrophes(message)}</p>
                  </div>
                  {STATUSES[status]}
                </li>
              ))}
            </ul>
          )}
        </div>
      </div>
    </Section>
  );
}
