import type { Design, WordedPage } from "@/lib/themes/design";
/** A theme as the studio holds it between saves. */
export interface Draft extends Design {
  name: string;
  isDefault: boolean;
}

export interface DraftProps {
  draft: Draft;
  change: (patch: Partial<Draft>) => void;
}

export const PAGE_NAMES: Record<WordedPage, string> = {
  login: "Sign in",
  signup: "Sign up",
  passwordless: "Sign in with a code",
  forgotPassword: "Forgot password",
  resetPassword: "New password",
  mfa: "Two-step verification",
  consent: "Consent",
  invite: "Invitation",
  logout: "Sign out",
};

export const MAIL_NAMES = {
  invitation: "Invitation mail",
  welcome: "Verification mail",
  "sign-in": "Sign-in mail",
  "password-reset": "Password reset mail",
};

/** What the preview shows. The colour and wording fields edit the same. */
export interface Viewing {
  page: WordedPage;
  /** If set, this is shown in place of the page. */
  mail: string | undefined;
  locale: string;
  scheme: "light" | "dark";
  width: "desktop" | "phone";
}

export interface ViewingProps {
  viewing: Viewing;
  view: (patch: Partial<Viewing>) => void;
}
