import { type ReactNode, useId } from "react";

export interface FieldText {
  label: string;
  hint?: ReactNode;
  error?: string | undefined;
}

export interface ControlProps {
  id: string;
  "aria-describedby": string | undefined;
  "aria-invalid": true | undefined;
}

export function FieldError({ id, children }: { id?: string; children: string | undefined }) {
  if (!children) return null;
  return (
    <p id={id} role="alert" className="text-small text-danger-ink">
      {children}
    </p>
  );
}

/** A label, a control, and below it either the error or the hint. */
export function Field({
  label,
  hint,
  error,
  children,
}: FieldText & { children: (control: ControlProps) => ReactNode }) {
  const id = useId();
  const noteId = (error ?? hint) ? `${id}-note` : undefined;
  return (
    <div className="grid min-w-0 content-start gap-1.5">
      <label htmlFor={id} className="font-medium">
        {label}
      </label>
      {children({ id, "aria-describedby": noteId, "aria-invalid": error ? true : undefined })}
      <FieldError id={noteId}>{error}</FieldError>
      {!error && hint && (
        <p id={noteId} className="text-small text-muted">
          {hint}
        </p>
      )}
    </div>
  );
}
