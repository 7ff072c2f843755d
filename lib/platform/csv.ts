import { stringify } from "csv-stringify/sync";
import { guarded } from "./formula-guard";

/** Without the byte-order mark, Excel takes UTF-8 for a legacy code page. */
export function csvHeading(columns: string[]): string {
  return stringify([columns], { bom: true, record_delimiter: "windows" });
}

/** No cell is read as a formula, or split at a semicolon, by a spreadsheet. */
export function csvRows(records: object[], columns: string[]): string {
  return stringify(records, {
    columns,
    record_delimiter: "windows",
    quoted_match: /[\r\n;\t]/,
    cast: { string: guarded, boolean: String, date: (date) => date.toISOString() },
  });
}
