"use client";

import Link from "next/link";
import { useState } from "react";
import type { ImportReport, ImportSummary } from "@/lib/import/report";
import { Notice } from "../../../ui/notice";
import { useHydrated } from "../../../ui/use-hydrated";
import { useConsole } from "../../console-state";
import { counted, formatNumber } from "../../figures";
import { SelectField } from "../../form-fields";
import { Section } from "../../page-parts";
import { FilePicker } from "./file-picker";
import { ReportFigures, RowTable } from "./report-view";
import { sendImport } from "./send-import";

const ENCODINGS = {
  "": "Unicode (UTF-8 or UTF-16)",
  "windows-1252": "Western European (Windows-1252)",
  "windows-1250": "Central European (Windows-1250)",
  "windows-1251": "Cyrillic (Windows-1251)",
  macintosh: "Western European (Mac)",
  shift_jis: "Japanese (Shift JIS)",
  gb18030: "Simplified Chinese (GB 18030)",
  big5: "Traditional Chinese (Big5)",
  "euc-kr": "Korean (EUC-KR)",
};

/** At most one of these is set, and none before the first run. */
interface Stage {
  running?: { dryRun: boolean; progress?: ImportSummary };
  failure?: string;
  report?: ImportReport;
}

export function ImportForm({ maxBytes }: { maxBytes: number }) {
  const { announce } = useConsole();
  const isHydrated = useHydrated();
  const [file, setFile] = useState<File>();
  const [encoding, setEncoding] = useState("");
  const [{ running, failure, report }, setStage] = useState<Stage>({});

  async function run(dryRun: boolean) {
    if (!file) return setStage({ failure: "Choose a file first." });
    // A browser that is refused in the middle of an upload sees only a broken connection.
    if (file.size > maxBytes) return setStage({ failure: "The file is too large. Split it." });
    setStage({ running: { dryRun } });
    const answer = await sendImport({ file, encoding, dryRun }, (progress) =>
      setStage({ running: { dryRun, progress } }),
    );
    setStage(answer.success ? { report: answer.data } : { failure: answer.error.message });
    if (answer.success)
      announce(dryRun ? "File checked" : `${counted(answer.data.created, "user")} imported`);
  }

  return (
    <>
      <Section title="File" description="It is checked first. Nothing is stored until you confirm.">
        <fieldset disabled={!isHydrated || running !== undefined} className="grid min-w-0 grid-cols-1 gap-5">
          <FilePicker
            file={file}
            onPick={(picked) => {
              setFile(picked);
              setStage({});
            }}
          />
          <SelectField
            name="encoding"
            label="Encoding"
            hint="Choose one only if the check asks for it, or if names come out garbled."
            options={ENCODINGS}
            value={encoding}
            onChange={(event) => {
              setEncoding(event.target.value);
              setStage({});
            }}
          />
          <Notice tone="danger">{failure}</Notice>
          <button
            className={`button justify-self-end ${report ? "button-secondary" : "button-primary"}`}
            onClick={() => void run(true)}
          >
            Check file
          </button>
        </fieldset>
        {running && <Progress {...running} />}
      </Section>
      {report && <Result report={report} onImport={() => void run(false)} />}
    </>
  );
}

function Progress({ dryRun, progress }: NonNullable<Stage["running"]>) {
  const doing = dryRun ? "Checking" : "Importing";
  return (
    <div className="grid gap-2">
      <p className="text-small text-muted tabular-nums">
        {progress
          ? `${doing}: ${formatNumber(progress.processed)} of ${counted(progress.total, "row")}`
          : "Sending and reading the file…"}
      </p>
      <progress
        aria-label={doing}
        value={progress?.processed}
        max={progress?.total}
        className="h-2 w-full appearance-none overflow-hidden rounded-full bg-sunken indeterminate:animate-pulse [&::-moz-progress-bar]:bg-accent [&::-webkit-progress-bar]:bg-transparent [&::-webkit-progress-value]:bg-accent"
      />
    </div>
  );
}

/** The button that was pressed is gone or was disabled meanwhile, so the keyboard goes on from the result. */
const takeFocus = (element: HTMLElement | null) => element?.focus();

function Result({ report, onImport }: { report: ImportReport; onImport: () => void }) {
  const { dryRun, created, failed } = report;
  const advice =
    failed > 0 ? " Rows with errors are left out. You can mend them and import the file again." : "";
  return (
    <section aria-label="Result" className="grid grid-cols-1 gap-4">
      <div className="flex flex-wrap items-center gap-x-6 gap-y-3">
        <div className="min-w-48 flex-1">
          <h2 ref={takeFocus} tabIndex={-1} className="text-base font-semibold outline-none">
            {dryRun ? "Result of the check" : "Import finished"}
          </h2>
          <p className="mt-1 text-muted">
            {dryRun ? "Nothing has been stored yet." : "No mail was sent to anyone."}
            {advice}
          </p>
        </div>
        {dryRun && created > 0 && (
          <button className="button button-primary" onClick={onImport}>
            Import {counted(created, "user")}
          </button>
        )}
        {!dryRun && (
          <Link href="/admin/users" prefetch={false} className="button button-primary">
            Show users
          </Link>
        )}
      </div>
      <ReportFigures report={report} />
      <RowTable report={report} />
    </section>
  );
}
