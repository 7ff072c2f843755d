"use client";

import { DAY } from "@/lib/platform/clock";
import type { Settings } from "@/lib/tenants/settings";
import { ApiForm, type FormValues } from "../api-form";
import { durationInWords } from "../duration";
import { DurationField, secondsOf } from "../duration-field";
import { Choice, SelectField, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";

export const SIGNUP_MODE_NAMES = {
  open: "Open: anyone can sign up",
  invite_only: "By invitation only",
  admin_only: "Admins create accounts",
  closed: "Closed: manifest only",
};
const VERIFICATIONS = { required: "Required before sign-in", optional: "Optional", off: "Off" };
const USERNAME_MODES = { optional: "Optional", required: "Required", off: "Off" };

const SWITCHES = {
  passwordlessEnabled: {
    label: "Sign in by link or code",
    hint: "One message holds both. Where sign-up is open, it also creates the account.",
  },
  smsEnabled: { label: "SMS", hint: "Phone numbers for sign-up, sign-in, reset and second factors." },
  solanaEnabled: { label: "Solana wallets", hint: "People sign in by signing a message with their wallet." },
  allowPasswordForSsoUsers: {
    label: "Let people with a provider add a password",
    hint: "Otherwise someone with a linked provider gets no first password. Those who have one keep it.",
  },
  blockPwnedPasswords: {
    label: "Refuse breached passwords",
    hint: "Sends five characters of each new password’s hash to Pwned Passwords.",
  },
  requireMfa: {
    label: "Require a second factor",
    hint: "Everyone, you included, must add one before they go on.",
  },
  emailCodeAfterPassword: {
    label: "Email a code after every password",
    hint: "For people who have no second factor.",
  },
};

function settingsBody(values: FormValues) {
  return {
    ...Object.fromEntries(
      ["signupMode", "signupVerification", "usernameMode"].map((name) => [name, values.text(name)]),
    ),
    ...Object.fromEntries(Object.keys(SWITCHES).map((name) => [name, values.checked(name)])),
    reservedUsernames: values.split("reservedUsernames", /[\s,]+/),
    usernameCooldown: secondsOf(values, "usernameCooldown"),
    rememberBrowserTtl: Number(values.text("rememberBrowserTtl")),
  };
}

export function SignInSettingsForm({ settings, hasTwilio }: { settings: Settings; hasTwilio: boolean }) {
  const choice = (name: keyof typeof SWITCHES, hint = SWITCHES[name].hint) => (
    <Choice name={name} label={SWITCHES[name].label} hint={hint} defaultChecked={settings[name]} />
  );
  const { rememberBrowserTtl } = settings;
  const rememberOptions = {
    [rememberBrowserTtl]: `For ${durationInWords(rememberBrowserTtl)}`,
    0: "Never",
    ...Object.fromEntries([7, 30, 90].map((days) => [days * DAY, `For ${days} days`])),
  };
  return (
    <ApiForm
      method="PUT"
      path="/settings"
      toBody={settingsBody}
      submitLabel="Save changes"
      success="Changes saved"
    >
      <Section title="Sign-up" description="A client can close sign-up for its own pages.">
        <Columns>
          <SelectField
            name="signupMode"
            label="Mode"
            options={SIGNUP_MODE_NAMES}
            defaultValue={settings.signupMode}
          />
          <SelectField
            name="signupVerification"
            label="Verification of the address"
            options={VERIFICATIONS}
            defaultValue={settings.signupVerification}
          />
          <SelectField
            name="usernameMode"
            label="Usernames"
            options={USERNAME_MODES}
            defaultValue={settings.usernameMode}
          />
          <DurationField
            name="usernameCooldown"
            label="Wait between username changes"
            seconds={settings.usernameCooldown}
          />
        </Columns>
        <TextField
          name="reservedUsernames"
          label="Reserved usernames"
          hint="Separated by spaces. Only an admin can give one of these."
          defaultValue={settings.reservedUsernames.join(" ")}
        />
      </Section>
      <Section
        title="Ways in"
        description="Passkeys are always on. Passwords are too, unless a client turns them off."
      >
        {choice("passwordlessEnabled")}
        {choice(
          "smsEnabled",
          hasTwilio ? undefined : "This has no effect until the TWILIO_ variables are set.",
        )}
        {choice("solanaEnabled")}
        {choice("allowPasswordForSsoUsers")}
        {choice("blockPwnedPasswords")}
      </Section>
      <Section title="Second factor" description="A client can require one for itself.">
        {choice("requireMfa")}
        {choice("emailCodeAfterPassword")}
        <Columns>
          <SelectField
            name="rememberBrowserTtl"
            label="Offer to remember a browser"
            options={rememberOptions}
            defaultValue={rememberBrowserTtl}
          />
        </Columns>
      </Section>
    </ApiForm>
  );
}
