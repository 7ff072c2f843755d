-- DropIndex
DROP INDEX "audit_entries_failures_idx";

-- DropIndex
DROP INDEX "audit_entries_sign_ins_idx";

-- DropIndex
DROP INDEX "audit_entries_tenantId_id_idx";

-- CreateTable
CREATE TABLE "audit_unsealed" (
    "tenantId" UUID NOT NULL,
    "entryId" BIGINT NOT NULL,

    CONSTRAINT "audit_unsealed_pkey" PRIMARY KEY ("tenantId","entryId")
);

-- CreateTable
CREATE TABLE "audit_seals" (
    "tenantId" UUID NOT NULL,
    "position" BIGINT NOT NULL,
    "entryId" BIGINT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL,
    "sealedAt" TIMESTAMPTZ(3) NOT NULL,
    "contentDigest" TEXT NOT NULL,
    "originSignature" TEXT NOT NULL,
    "link" TEXT NOT NULL,

    CONSTRAINT "audit_seals_pkey" PRIMARY KEY ("tenantId","position")
);

-- CreateTable
CREATE TABLE "audit_chains" (
    "tenantId" UUID NOT NULL,
    "startPosition" BIGINT NOT NULL,
    "startLink" TEXT NOT NULL,
    "endPosition" BIGINT NOT NULL,
    "endLink" TEXT NOT NULL,
    "prunedBefore" TIMESTAMPTZ(3),
    "brokenAt" BIGINT,
    "signature" TEXT NOT NULL,

    CONSTRAINT "audit_chains_pkey" PRIMARY KEY ("tenantId")
);

-- CreateTable
CREATE TABLE "webhooks" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "clientRowId" UUID,
    "url" TEXT NOT NULL,
    "description" TEXT,
    "events" TEXT[],
    "isActive" BOOLEAN NOT NULL DEFAULT true,
    "secretSealed" TEXT NOT NULL,
    "previousSecretSealed" TEXT,
    "previousExpiresAt" TIMESTAMPTZ(3),
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "webhooks_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "deliveries" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "kind" TEXT NOT NULL,
    "endpointId" UUID NOT NULL,
    "eventId" UUID NOT NULL,
    "eventType" TEXT NOT NULL,
    "body" TEXT NOT NULL,
    "profileOf" UUID,
    "retriesLeft" INTEGER NOT NULL,
    "dueAt" TIMESTAMPTZ(3),
    "deliveredAt" TIMESTAMPTZ(3),
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "deliveries_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "delivery_attempts" (
    "id" BIGSERIAL NOT NULL,
    "tenantId" UUID NOT NULL,
    "deliveryId" UUID NOT NULL,
    "statusCode" INTEGER,
    "response" TEXT,
    "error" TEXT,
    "durationMs" INTEGER NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "delivery_attempts_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "client_users" (
    "tenantId" UUID NOT NULL,
    "userId" UUID NOT NULL,
    "clientRowId" UUID NOT NULL,

    CONSTRAINT "client_users_pkey" PRIMARY KEY ("userId","clientRowId")
);

-- CreateIndex
CREATE UNIQUE INDEX "audit_seals_entryId_key" ON "audit_seals"("entryId");

-- CreateIndex
CREATE INDEX "webhooks_tenantId_idx" ON "webhooks"("tenantId");

-- CreateIndex
CREATE INDEX "deliveries_endpointId_createdAt_idx" ON "deliveries"("endpointId", "createdAt");

-- CreateIndex
CREATE INDEX "deliveries_endpointId_dueAt_idx" ON "deliveries"("endpointId", "dueAt") WHERE ("dueAt" IS NOT NULL);

-- CreateIndex
CREATE INDEX "deliveries_profileOf_idx" ON "deliveries"("profileOf") WHERE ("profileOf" IS NOT NULL);

-- CreateIndex
CREATE INDEX "delivery_attempts_deliveryId_idx" ON "delivery_attempts"("deliveryId");

-- CreateIndex
CREATE INDEX "audit_entries_tenantId_createdAt_id_idx" ON "audit_entries"("tenantId", "createdAt", "id");

-- CreateIndex
CREATE INDEX "audit_entries_tenantId_action_createdAt_idx" ON "audit_entries"("tenantId", "action", "createdAt");

-- CreateIndex
CREATE INDEX "sessions_expiresAt_idx" ON "sessions"("expiresAt") WHERE ("endedAt" IS NULL);

-- CreateIndex
CREATE INDEX "users_bannedUntil_idx" ON "users"("bannedUntil") WHERE ("bannedUntil" IS NOT NULL);

-- AddForeignKey
ALTER TABLE "webhooks" ADD CONSTRAINT "webhooks_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "webhooks" ADD CONSTRAINT "webhooks_clientRowId_fkey" FOREIGN KEY ("clientRowId") REFERENCES "clients"("rowId") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "deliveries" ADD CONSTRAINT "deliveries_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "delivery_attempts" ADD CONSTRAINT "delivery_attempts_deliveryId_fkey" FOREIGN KEY ("deliveryId") REFERENCES "deliveries"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "client_users" ADD CONSTRAINT "client_users_userId_fkey" FOREIGN KEY ("userId") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "client_users" ADD CONSTRAINT "client_users_clientRowId_fkey" FOREIGN KEY ("clientRowId") REFERENCES "clients"("rowId") ON DELETE CASCADE ON UPDATE CASCADE;
-- Sessions that ran out before this release are over, and nobody is told of them now.
UPDATE "sessions" SET "endedAt" = "expiresAt", "endReason" = 'expiry' WHERE "endedAt" IS NULL AND "expiresAt" <= now();

-- Who has used which client, as far as the rows still show.
INSERT INTO "client_users" ("tenantId", "userId", "clientRowId")
SELECT "tenantId", "userId", "clientRowId" FROM "grants" WHERE "codeSpentAt" IS NOT NULL AND "revokedAt" IS NULL
UNION SELECT "tenantId", "userId", "clientRowId" FROM "consents";

-- The audit log's search. lib/audit/terms.ts has the same expression. The request that fills the pending list merges
-- it, so the list is kept short.
CREATE INDEX "audit_entries_terms_idx" ON "audit_entries" USING gin ((ARRAY["actorId", "targetId", "ipAddress", "requestId",
  details->>'userId', details->>'clientId', details->>'reason'])) WITH (gin_pending_list_limit = 256);

-- Every new entry waits for its seal, whoever wrote it.
CREATE FUNCTION audit_entries_queue() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO audit_unsealed ("tenantId", "entryId") SELECT "tenantId", id FROM added;
  RETURN NULL;
END $$;

CREATE TRIGGER audit_entries_queue AFTER INSERT ON "audit_entries" REFERENCING NEW TABLE AS added
  FOR EACH STATEMENT EXECUTE FUNCTION audit_entries_queue();

INSERT INTO "audit_unsealed" ("tenantId", "entryId") SELECT "tenantId", id FROM "audit_entries";

-- Append-only. Retention may delete what is past its cutoff, and an erasure may blank where a request came from.
-- Each says so in a setting that lasts for its own transaction.
CREATE FUNCTION audit_entries_guard() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP = 'DELETE' THEN
    IF OLD."createdAt" < nullif(current_setting('portico.audit_prune_before', true), '')::timestamptz THEN
      RETURN OLD;
    END IF;
  ELSIF TG_OP = 'UPDATE' THEN
    IF current_setting('portico.audit_erasure', true) = 'on'
      AND to_jsonb(NEW) = to_jsonb(OLD) || '{"ipAddress": null, "userAgent": null}' THEN
      RETURN NEW;
    END IF;
  END IF;
  RAISE EXCEPTION 'The audit log is append-only.' USING ERRCODE = 'insufficient_privilege';
END $$;

CREATE TRIGGER audit_entries_guard BEFORE UPDATE OR DELETE ON "audit_entries"
  FOR EACH ROW EXECUTE FUNCTION audit_entries_guard();

CREATE TRIGGER audit_entries_no_truncate BEFORE TRUNCATE ON "audit_entries"
  FOR EACH STATEMENT EXECUTE FUNCTION audit_entries_guard();
