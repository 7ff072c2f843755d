import { z } from "zod";

export const RowReport = z.object({
  row: z.number(),
  /** The email address, phone number or username, where one could be read. */
  user: z.string().nullable(),
  outcome: z.enum(["created", "skipped", "failed"]),
  messages: z.array(z.string()),
});
export type RowReport = z.output<typeof RowReport>;

export const ImportSummary = z.object({
  dryRun: z.boolean(),
  total: z.number(),
  processed: z.number(),
  created: z.number(),
  skipped: z.number(),
  failed: z.number(),
  /** Columns or fields that Portico has no use for. */
  ignored: z.array(z.string()),
});
export type ImportSummary = z.output<typeof ImportSummary>;

export const MAX_REPORTED_ROWS = 10_000;

/** `rows` has those that failed, were skipped or have a note. */
export const ImportReport = ImportSummary.extend({ rows: z.array(RowReport), truncated: z.boolean() });
export type ImportReport = z.output<typeof ImportReport>;
