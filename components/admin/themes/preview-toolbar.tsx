import type { WordedPage } from "@/lib/themes/design";
import { FormDialog } from "../form-dialog";
import { TextField } from "../form-fields";
import { type Draft, MAIL_NAMES, PAGE_NAMES, type ViewingProps } from "./draft";
import { Segments } from "./segments";
interface PreviewToolbarProps extends ViewingProps {
  draft: Draft;
  hasMail: boolean;
  testRecipient: string | undefined;
}

const MAIL_PREFIX = "mail:";

export function PreviewToolbar({ draft, viewing, view, hasMail, testRecipient }: PreviewToolbarProps) {
  const { page, mail, locale, scheme, width } = viewing;
  const optionsOf = (names: Record<string, string>, prefix = "") =>
    Object.entries(names).map(([name, label]) => (
      <option key={name} value={prefix + name}>
        {label}
      </option>
    ));
  return (
    <div className="flex flex-wrap items-center gap-2 border-b p-3">
      <select
        aria-label="Show"
        value={mail ? MAIL_PREFIX + mail : page}
        onChange={({ target: { value } }) =>
          view(
            value.startsWith(MAIL_PREFIX)
              ? { mail: value.slice(MAIL_PREFIX.length) }
              : { page: value as WordedPage, mail: undefined },
          )
        }
        className="input mr-auto w-auto"
      >
        <optgroup label="Pages">{optionsOf(PAGE_NAMES)}</optgroup>
        {hasMail && <optgroup label="Mails">{optionsOf(MAIL_NAMES, MAIL_PREFIX)}</optgroup>}
      </select>
      {mail && testRecipient !== undefined && (
        <FormDialog
          label="Send a test"
          title="Send a test mail"
          description="It has the theme as you see it, saved or not. Its link and code open nothing."
          method="POST"
          path="/email-test"
          success="The test mail is on its way."
          submitLabel="Send"
          toBody={({ text }) => ({
            theme: draft,
            emailConcept: mail,
            locale,
            recipientEmail: text("recipientEmail"),
          })}
        >
          <TextField name="recipientEmail" label="To" inputMode="email" defaultValue={testRecipient} />
        </FormDialog>
      )}
      {!mail && draft.colorScheme === "auto" && (
        <Segments
          label="Scheme to show"
          options={{ light: "Light", dark: "Dark" }}
          value={scheme}
          onChange={(chosen) => view({ scheme: chosen })}
        />
      )}
      <Segments
        label="Width"
        options={{ desktop: "Desktop", phone: "Phone" }}
        value={width}
        onChange={(chosen) => view({ width: chosen })}
      />
    </div>
  );
}
