import type { ReactNode } from "react";
import type { Translator } from "@/lib/i18n/messages";
import { Field } from "../ui/field";
import { Notice } from "../ui/notice";
import { Person } from "../ui/person";
import { PasswordInput } from "./password-input";

interface HostedFormProps {
  action: string;
  hidden?: Record<string, string | undefined>;
  error?: string | undefined;
  children: ReactNode;
}

/** A plain form. The server validates it, so its messages are the same in every browser. */
export function HostedForm({ action, hidden = {}, error, children }: HostedFormProps) {
  return (
    <form method="post" action={action} noValidate className="grid grid-cols-1 gap-4">
      <Notice tone="danger">{error}</Notice>
      {Object.entries(hidden).map(
        ([name, value]) => value && <input key={name} type="hidden" name={name} value={value} />,
      )}
      {children}
    </form>
  );
}

interface FieldProps {
  t: Translator;
  error: string | undefined;
  autoFocus?: boolean;
}

export function EmailField({ t, error, autoFocus, value }: FieldProps & { value: string | undefined }) {
  return (
    <Field label={t("common.email")} error={error}>
      {(control) => (
        // Not type="email": Chromium would send an international domain as Punycode.
        <input
          {...control}
          name="email"
          inputMode="email"
          autoComplete="username"
          autoCapitalize="none"
          spellCheck={false}
          required
          autoFocus={autoFocus}
          defaultValue={value}
          className="input"
        />
      )}
    </Field>
  );
}

export function PasswordField({
  t,
  error,
  autoFocus,
  label,
  isNew,
}: FieldProps & { label?: string; isNew?: boolean }) {
  return (
    <Field label={label ?? t("common.password")} hint={isNew && t("common.passwordHint")} error={error}>
      {(control) => (
        <PasswordInput
          {...control}
          name="password"
          autoComplete={isNew ? "new-password" : "current-password"}
          required
          autoFocus={autoFocus}
          show={t("common.showPassword")}
          hide={t("common.hidePassword")}
        />
      )}
    </Field>
  );
}

/** The account that a page is about. */
export function AccountChip({ person }: { person: { name: string | null; email: string | null } }) {
  return (
    <div className="rounded-xl border px-3.5 py-2.5">
      <Person person={person} />
    </div>
  );
}
