// The statements that every sign-in to an app runs on its attempt.
import { batchedRead, batchedWrite } from "@/lib/platform/batch";
import { prepared, type Row, type Transaction } from "@/lib/platform/database";

/** What a step can change. */
const PROGRESS = `"returnTo", "handBack", "stepUp", connected, "pendingLink", "freshAfter", proof, tries, "mfaTokenDigest",
  choosing, "chosenSessionId", "sessionId", "consentedSessionId", "completedAt"`;
const COLUMNS = `id, "tenantId", "browserDigest", request, connection, "createdAt", "expiresAt", ${PROGRESS}`;

const insert = batchedWrite(
  "insert-attempts",
  { attempt: "jsonb" },
  `INSERT INTO sign_in_attempts (${COLUMNS})
   SELECT a.* FROM t, LATERAL (SELECT ${COLUMNS} FROM jsonb_populate_record(NULL::sign_in_attempts, t.attempt)) a`,
);

export async function insertAttemptRow(attempt: Record<keyof Row.SignInAttempt, unknown>): Promise<void> {
  await insert({ attempt });
}

export const selectAttemptRow = batchedRead<Row.SignInAttempt>(
  "select-attempts",
  { tenantId: "uuid", id: "text" },
  `SELECT ${COLUMNS} FROM sign_in_attempts a WHERE a.id = t.id AND a."tenantId" = t."tenantId" AND "expiresAt" > $1`,
);

// A column that the changes leave out keeps the row's own value.
const UPDATE = `
  UPDATE sign_in_attempts a SET (${PROGRESS}) = (SELECT ${PROGRESS} FROM jsonb_populate_record(a, t.changes))
  FROM t WHERE a.id = ANY (ARRAY(SELECT id FROM t)) AND a.id = t.id AND a."completedAt" IS NULL
    AND (t."ifProof" IS NULL OR a.proof = t."ifProof")`;

const updateTogether = batchedWrite(
  "update-attempts",
  { id: "text", ifProof: "jsonb", changes: "jsonb" },
  `${UPDATE} RETURNING t.position`,
);

const updateAlone = prepared(
  "update-attempt",
  `WITH t AS (SELECT * FROM jsonb_to_record($1::jsonb) AS (id text, "ifProof" jsonb, changes jsonb)) ${UPDATE} RETURNING a.id`,
);

/** False if the attempt is completed, or if `ifProof` is given and is no longer the attempt's proof. */
export async function updateAttemptRow(
  update: { id: string; ifProof?: object; changes: object },
  tx?: Transaction,
): Promise<boolean> {
  // A statement changes a row once, so of two calls for one attempt, the second must run by itself.
  if (!tx && (await updateTogether(update))) return true;
  return (await updateAlone([JSON.stringify(update)], tx)) !== undefined;
}
