import type { ClientView } from "@/lib/clients/schema";
import { Choice } from "../form-fields";

export const SWITCHES = {
  passwordAuthEnabled: {
    label: "Allow passwords",
    hint: "Otherwise people use a passkey, or a link or code where that is on.",
  },
  requireMfa: {
    label: "Require a second factor",
    hint: "People without one must add one before they reach the app.",
  },
  firstParty: { label: "First-party app", hint: "People are not asked for consent." },
  requirePkce: {
    label: "Require PKCE",
    hint: "Turn off only for a confidential client that cannot send it.",
  },
  requireStateAndNonce: { label: "Require state and nonce", hint: "Requests without both are refused." },
  profileInIdToken: {
    label: "Profile claims in the ID token",
    hint: "Otherwise the app reads them from userinfo.",
  },
  requireConsent: { label: "Ask people before it acts for them", hint: "For an agent." },
};

export function ClientSwitches({ client, names }: { client: ClientView; names: (keyof typeof SWITCHES)[] }) {
  return names.map((name) => (
    <Choice key={name} name={name} {...SWITCHES[name]} defaultChecked={client[name]} />
  ));
}
