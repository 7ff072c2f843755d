-- AlterTable
ALTER TABLE "clients" ADD COLUMN     "requireMfa" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "signupMode" TEXT;

-- AlterTable
ALTER TABLE "grants" ADD COLUMN     "secondFactor" TEXT;

-- AlterTable
ALTER TABLE "links" ADD COLUMN     "address" TEXT,
ADD COLUMN     "codeDigest" TEXT,
ADD COLUMN     "codeTries" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "data" JSONB,
ADD COLUMN     "holder" TEXT;

-- AlterTable
ALTER TABLE "sessions" ADD COLUMN     "secondFactor" TEXT,
ADD COLUMN     "steppedUpAt" TIMESTAMPTZ(3);

-- AlterTable
ALTER TABLE "sign_in_attempts" ADD COLUMN     "choosing" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "chosenSessionId" UUID,
ADD COLUMN     "mfaTokenDigest" TEXT,
ADD COLUMN     "stepUp" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "tries" INTEGER NOT NULL DEFAULT 0;

-- AlterTable
ALTER TABLE "users" ADD COLUMN     "defaultFactor" TEXT,
ADD COLUMN     "passwordChannel" TEXT,
ADD COLUMN     "renamedAt" TIMESTAMPTZ(3),
ADD COLUMN     "unclaimed" BOOLEAN NOT NULL DEFAULT false;

-- CreateTable
CREATE TABLE "mailbox_messages" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "mailSealed" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "mailbox_messages_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "factors" (
    "tenantId" UUID NOT NULL,
    "userId" UUID NOT NULL,
    "type" TEXT NOT NULL,
    "secretSealed" TEXT,
    "lastStep" INTEGER NOT NULL DEFAULT 0,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "factors_pkey" PRIMARY KEY ("userId","type")
);

-- CreateTable
CREATE TABLE "recovery_codes" (
    "tenantId" UUID NOT NULL,
    "userId" UUID NOT NULL,
    "digest" TEXT NOT NULL,

    CONSTRAINT "recovery_codes_pkey" PRIMARY KEY ("userId","digest")
);

-- CreateTable
CREATE TABLE "passkeys" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "userId" UUID NOT NULL,
    "credentialId" TEXT NOT NULL,
    "publicKey" BYTEA NOT NULL,
    "counter" BIGINT NOT NULL,
    "transports" TEXT[],
    "synced" BOOLEAN NOT NULL,
    "name" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "lastUsedAt" TIMESTAMPTZ(3),

    CONSTRAINT "passkeys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "trusted_browsers" (
    "tenantId" UUID NOT NULL,
    "userId" UUID NOT NULL,
    "userEpoch" INTEGER NOT NULL,
    "browserDigest" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "trusted_browsers_pkey" PRIMARY KEY ("userId","browserDigest")
);

-- CreateTable
CREATE TABLE "held_usernames" (
    "tenantId" UUID NOT NULL,
    "username" TEXT NOT NULL,
    "userId" UUID NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "held_usernames_pkey" PRIMARY KEY ("tenantId","username")
);

-- CreateIndex
CREATE INDEX "mailbox_messages_tenantId_createdAt_idx" ON "mailbox_messages"("tenantId", "createdAt");

-- CreateIndex
CREATE INDEX "passkeys_userId_idx" ON "passkeys"("userId");

-- CreateIndex
CREATE UNIQUE INDEX "passkeys_tenantId_credentialId_key" ON "passkeys"("tenantId", "credentialId");

-- CreateIndex
CREATE INDEX "trusted_browsers_expiresAt_idx" ON "trusted_browsers"("expiresAt");

-- CreateIndex
CREATE INDEX "held_usernames_expiresAt_idx" ON "held_usernames"("expiresAt");

-- CreateIndex
CREATE INDEX "audit_entries_actorId_id_idx" ON "audit_entries"("actorId", "id") WHERE ("action" = 'sign_in.succeeded');

-- CreateIndex
CREATE INDEX "audit_entries_targetId_id_idx" ON "audit_entries"("targetId", "id") WHERE ("action" = 'sign_in.failed');

-- CreateIndex
CREATE INDEX "links_tenantId_holder_idx" ON "links"("tenantId", "holder");

-- CreateIndex
CREATE UNIQUE INDEX "sign_in_attempts_mfaTokenDigest_key" ON "sign_in_attempts"("mfaTokenDigest");

-- CreateIndex
CREATE INDEX "sign_in_attempts_browserDigest_idx" ON "sign_in_attempts"("browserDigest");

-- AddForeignKey
ALTER TABLE "mailbox_messages" ADD CONSTRAINT "mailbox_messages_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "factors" ADD CONSTRAINT "factors_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "factors" ADD CONSTRAINT "factors_userId_fkey" FOREIGN KEY ("userId") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "recovery_codes" ADD CONSTRAINT "recovery_codes_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "recovery_codes" ADD CONSTRAINT "recovery_codes_userId_fkey" FOREIGN KEY ("userId") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "passkeys" ADD CONSTRAINT "passkeys_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "passkeys" ADD CONSTRAINT "passkeys_userId_fkey" FOREIGN KEY ("userId") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "trusted_browsers" ADD CONSTRAINT "trusted_browsers_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "trusted_browsers" ADD CONSTRAINT "trusted_browsers_userId_fkey" FOREIGN KEY ("userId") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "held_usernames" ADD CONSTRAINT "held_usernames_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
