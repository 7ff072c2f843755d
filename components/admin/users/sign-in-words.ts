const WORDS: Record<string, string> = {
  totp: "Authenticator app",
  email: "Email code",
  sms: "SMS code",
  solana: "Solana wallet",
  account_disabled: "Account deactivated or banned",
};

/** The name of a second factor or a reason for failure. Most keys read well as they are. */
export function wordFor(key: string): string {
  const word = Object.hasOwn(WORDS, key) ? WORDS[key] : undefined;
  return word ?? key.charAt(0).toUpperCase() + key.slice(1).replaceAll(/[_-]/g, " ");
}

/** A sign-in method may be a provider's slug. `providers` has each name by its slug. */
export function wordForMethod(method: string, providers: Record<string, string>): string {
  return (Object.hasOwn(providers, method) ? providers[method] : undefined) ?? wordFor(method);
}
