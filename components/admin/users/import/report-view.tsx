import { Download } from "lucide-react";
import type { ImportReport, RowReport } from "@/lib/import/report";
import { curlApostrophes } from "../../../ui/apostrophes";
import { Badge } from "../../../ui/badge";
import { Notice } from "../../../ui/notice";
import { Figures, formatNumber } from "../../figures";

const ROWS_SHOWN = 100;

const OUTCOMES = {
  failed: { tone: "warning", name: "Failed" },
  skipped: { tone: "neutral", name: "Skipped" },
  created: { tone: "accent", name: "Note" },
} as const;

/** A spreadsheet would run a cell that starts like a formula. */
const csvCell = (text: string) => `"${text.replace(/^[=+\-@\t\r＝＋－＠]/, "'$&").replaceAll('"', '""')}"`;

function download(rows: RowReport[]) {
  const lines = rows.map(({ row, user, outcome, messages }) =>
    [String(row), user ?? "", outcome, messages.join(" ")].map(csvCell).join(),
  );
  const text = ["\ufeffrow,user,outcome,messages", ...lines, ""].join("\r\n");
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: "import-report.csv" }).click();
  URL.revokeObjectURL(href);
}

export function ReportFigures({ report }: { report: ImportReport }) {
  const { dryRun, total, created, skipped, failed, ignored } = report;
  return (
    <>
      <Figures
        figures={[
          { label: "In the file", value: formatNumber(total) },
          { label: dryRun ? "To create" : "Created", value: formatNumber(created) },
          { label: dryRun ? "To skip" : "Skipped", value: formatNumber(skipped) },
          { label: dryRun ? "With errors" : "Failed", value: formatNumber(failed) },
        ]}
      />
      <Notice tone="info">{ignored.length > 0 && `Not imported: ${ignored.join(", ")}.`}</Notice>
    </>
  );
}

export function RowTable({ report: { rows, truncated } }: { report: ImportReport }) {
  if (rows.length === 0) return null;
  const hasFailed = ({ outcome }: RowReport) => Number(outcome === "failed");
  const shown = rows.toSorted((first, second) => hasFailed(second) - hasFailed(first)).slice(0, ROWS_SHOWN);
  return (
    <div className="panel">
      <div className="flex flex-wrap items-center gap-x-6 gap-y-3 px-4 py-4 sm:px-5">
        <div className="min-w-40 flex-1">
          <h3 className="font-semibold">Report by row</h3>
          <p className="mt-1 text-small text-muted">
            Rows with errors come first, then those that are skipped or have a note.
            {rows.length > shown.length &&
              ` The download has ${formatNumber(rows.length)}, of which ${ROWS_SHOWN} are here.`}
            {truncated && " There are more than a report holds."}
          </p>
        </div>
        <button className="button button-secondary" onClick={() => download(rows)}>
          <Download aria-hidden />
          Download report
        </button>
      </div>
      <table className="w-full text-left [&_tr]:border-t [&_tr>*]:py-2.5 [&_tr>*]:align-top [&_tr>:first-child]:pl-4 sm:[&_tr>:first-child]:pl-5">
        <thead className="text-xs text-muted">
          <tr className="*:font-medium">
            <th scope="col">Row</th>
            <th scope="col" className="w-full px-4">
              User
            </th>
            <th scope="col" className="pr-4 sm:pr-5">
              Outcome
            </th>
          </tr>
        </thead>
        <tbody>
          {shown.map(({ row, user, outcome, messages }) => (
            <tr key={row}>
              <td className="text-muted tabular-nums">{row}</td>
              <td className="px-4 wrap-anywhere">
                {user && <p className="font-medium">{user}</p>}
                <p className="text-small text-muted">{curlApostrophes(messages.join(" "))}</p>
              </td>
              <td className="pr-4 sm:pr-5">
                <Badge tone={OUTCOMES[outcome].tone}>{OUTCOMES[outcome].name}</Badge>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
