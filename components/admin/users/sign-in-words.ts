const WORDS: Partial<Record<string, string>> = {
  totp: "Authenticator app",
  email: "Email code",
  sms: "SMS code",
  account_disabled: "Account deactivated or banned",
};

/** The name of a sign-in method, a second factor or a reason for failure. Most keys read well as they are. */
export function wordFor(key: string): string {
  return WORDS[key] ?? key.charAt(0).toUpperCase() + key.slice(1).replaceAll("_", " ");
}
