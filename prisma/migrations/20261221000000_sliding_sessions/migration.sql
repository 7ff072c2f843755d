-- A session slides without a write to any index, as long as its page has room for the row's next version.
DROP INDEX "sessions_expiresAt_idx";
ALTER TABLE "sessions" SET (fillfactor = 90);

-- Generated at first, which fills the column in one rewrite of the table and leaves that room in every page.
ALTER TABLE "sessions" ADD COLUMN "earliestExpiry" TIMESTAMPTZ(3) NOT NULL GENERATED ALWAYS AS ("expiresAt") STORED;
ALTER TABLE "sessions" ALTER COLUMN "earliestExpiry" DROP EXPRESSION;
ALTER TABLE "sessions" ALTER COLUMN "earliestExpiry" SET DEFAULT CURRENT_TIMESTAMP;

CREATE INDEX "sessions_earliestExpiry_idx" ON "sessions"("earliestExpiry") WHERE ("endedAt" IS NULL);
