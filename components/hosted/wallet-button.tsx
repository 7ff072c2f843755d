"use client";

import { getWallets } from "@wallet-standard/app";
import { useRef, useState } from "react";
import { Notice } from "@/components/ui/notice";
import { ProviderMark } from "@/components/ui/provider-mark";
import { useHydrated } from "@/components/ui/use-hydrated";
import type { Catalogue } from "@/lib/i18n/messages";
import { WalletChallenge } from "@/lib/sign-in/methods/solana";

type Wallet = ReturnType<ReturnType<typeof getWallets>["get"]>[number];
type WalletWords = Catalogue["wallet"]["errors"];

const SIGN_IN = "solana:signIn";

interface SignInFeature {
  signIn(
    input: WalletChallenge,
  ): Promise<{ account: { address: string }; signature: Uint8Array; signedMessage: Uint8Array }[]>;
}

function toBase64(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes));
}

async function fetchChallenge(): Promise<WalletChallenge | undefined> {
  const response = await fetch("/api/auth/solana/challenge", { method: "POST" }).catch(() => undefined);
  return response?.ok ? ((await response.json()) as { data: WalletChallenge }).data : undefined;
}

/** Asks a wallet to sign, and sends its answer with the form that the button is in. */
export function WalletButton({ label, words }: { label: string; words: WalletWords }) {
  const field = useRef<HTMLInputElement>(null);
  const [failure, setFailure] = useState<keyof WalletWords>();
  const [choices, setChoices] = useState<Wallet[]>([]);

  async function signWith(wallet: Wallet) {
    setFailure(undefined);
    const challenge = await fetchChallenge();
    if (!challenge) return setFailure("unreachable");
    const [output] = await (wallet.features[SIGN_IN] as SignInFeature).signIn(challenge).catch(() => []);
    if (!output || !field.current) return setFailure("declined");
    field.current.value = JSON.stringify({
      account: { address: output.account.address },
      signature: toBase64(output.signature),
      signedMessage: toBase64(output.signedMessage),
    });
    field.current.form?.submit();
  }

  function findWallets() {
    const wallets = getWallets()
      .get()
      .filter(({ features }) => SIGN_IN in features);
    const [first] = wallets;
    if (!first) setFailure("missing");
    else if (wallets.length === 1) void signWith(first);
    else setChoices(wallets);
  }

  return (
    <>
      <input ref={field} type="hidden" name="credential" />
      <Notice tone="danger">{failure && words[failure]}</Notice>
      <button
        type="button"
        disabled={!useHydrated()}
        className="button button-secondary noscript:hidden"
        onClick={findWallets}
      >
        <ProviderMark type="solana" />
        {label}
      </button>
      {choices.length > 0 && (
        <div role="group" aria-label={words.choose} className="grid gap-2 rounded-xl border p-3">
          {choices.map((wallet) => (
            <button
              key={wallet.name}
              type="button"
              className="button button-secondary"
              onClick={() => void signWith(wallet)}
            >
              <ProviderMark type="solana" iconUrl={wallet.icon} />
              {wallet.name}
            </button>
          ))}
        </div>
      )}
    </>
  );
}
