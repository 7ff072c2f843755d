"use client";

import {
  browserSupportsWebAuthn,
  browserSupportsWebAuthnAutofill,
  type PublicKeyCredentialCreationOptionsJSON,
  type PublicKeyCredentialRequestOptionsJSON,
  startAuthentication,
  startRegistration,
} from "@simplewebauthn/browser";
import { Fingerprint } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import { Notice } from "../ui/notice";
import { useHydrated } from "../ui/use-hydrated";
import { passkeyFailure, type PasskeyWords } from "./passkey-failure";

/** Sooner than a challenge expires, for a login page that is left open. */
const RENEW_AUTOFILL_MS = 10 * 60 * 1000;

interface PasskeyButtonProps {
  label: string;
  words: PasskeyWords;
  /** To make a passkey. */
  creation?: PublicKeyCredentialCreationOptionsJSON;
  /** To use one of a known person's. With neither, any passkey for this site will do. */
  request?: PublicKeyCredentialRequestOptionsJSON;
  autofill?: boolean;
  isPrimary?: boolean;
}

async function fetchRequest(): Promise<PublicKeyCredentialRequestOptionsJSON> {
  const response = await fetch("/api/auth/passkeys/login/begin", { method: "POST" }).catch(() => undefined);
  if (!response?.ok) throw new DOMException("There is no challenge.", "NetworkError");
  return ((await response.json()) as { data: { publicKey: PublicKeyCredentialRequestOptionsJSON } }).data
    .publicKey;
}

function submitWith(field: HTMLInputElement | null, credential: object): void {
  if (!field) return;
  field.value = JSON.stringify(credential);
  field.form?.submit();
}

/** Asks the browser, and sends its answer with the form that the button is in. */
export function PasskeyButton({ label, words, creation, request, autofill, isPrimary }: PasskeyButtonProps) {
  const field = useRef<HTMLInputElement>(null);
  const [failure, setFailure] = useState<keyof PasskeyWords>();
  const [isAsking, setIsAsking] = useState(false);

  // A browser has one request at a time, so autofill begins again after the button's has failed.
  useEffect(() => {
    if (!autofill || isAsking) return;
    let isWanted = true;
    async function offer() {
      if (!(await browserSupportsWebAuthnAutofill())) return;
      const optionsJSON = await fetchRequest();
      if (isWanted)
        submitWith(field.current, await startAuthentication({ optionsJSON, useBrowserAutofill: true }));
    }
    // Nobody asked for this, so nobody is told when it fails.
    const offerQuietly = () => void offer().catch(() => undefined);
    offerQuietly();
    const renewal = setInterval(offerQuietly, RENEW_AUTOFILL_MS);
    return () => {
      isWanted = false;
      clearInterval(renewal);
    };
  }, [autofill, isAsking]);

  async function ask() {
    if (!browserSupportsWebAuthn()) return setFailure("unsupported");
    setFailure(undefined);
    setIsAsking(true);
    try {
      const credential = creation
        ? await startRegistration({ optionsJSON: creation })
        : await startAuthentication({ optionsJSON: request ?? (await fetchRequest()) });
      submitWith(field.current, credential);
    } catch (error) {
      setFailure(passkeyFailure(error));
      setIsAsking(false);
    }
  }

  return (
    <>
      <input ref={field} type="hidden" name="credential" />
      <Notice tone="danger">{failure && words[failure]}</Notice>
      {isPrimary && (
        <noscript>
          <p className="text-center text-muted">{words.noScript}</p>
        </noscript>
      )}
      <button
        disabled={!useHydrated()}
        className={`button noscript:hidden ${isPrimary ? "button-primary" : "button-secondary"}`}
        onClick={(event) => {
          event.preventDefault();
          void ask();
        }}
      >
        <Fingerprint aria-hidden />
        {label}
      </button>
    </>
  );
}
