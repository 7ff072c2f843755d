-- AlterTable
ALTER TABLE "clients" ADD COLUMN     "allowedGroups" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "allowedProviderTokens" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "allowedResources" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "allowedSubjectClients" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "backchannelLogoutUri" TEXT,
ADD COLUMN     "frontchannelLogoutUri" TEXT,
ADD COLUMN     "passwordAuthEnabled" BOOLEAN NOT NULL DEFAULT true,
ADD COLUMN     "previousExpiresAt" TIMESTAMPTZ(3),
ADD COLUMN     "previousJwks" JSONB,
ADD COLUMN     "previousSecretDigest" TEXT,
ADD COLUMN     "requireConsent" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "themeId" TEXT;

-- AlterTable
ALTER TABLE "roles" ADD COLUMN     "description" TEXT,
ADD COLUMN     "requireMfa" BOOLEAN NOT NULL DEFAULT false;

-- AlterTable
ALTER TABLE "users" ADD COLUMN     "banReason" TEXT,
ADD COLUMN     "bannedAt" TIMESTAMPTZ(3),
ADD COLUMN     "bannedUntil" TIMESTAMPTZ(3),
ADD COLUMN     "entitlements" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "searchText" TEXT NOT NULL DEFAULT '';

-- CreateTable
CREATE TABLE "api_keys" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "keyId" TEXT NOT NULL,
    "secretDigest" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "resources" JSONB NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expiresAt" TIMESTAMPTZ(3),
    "lastUsedAt" TIMESTAMPTZ(3),
    "revokedAt" TIMESTAMPTZ(3),

    CONSTRAINT "api_keys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "client_failures" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "clientRowId" UUID NOT NULL,
    "path" TEXT,
    "code" TEXT NOT NULL,
    "reason" TEXT NOT NULL,
    "description" TEXT NOT NULL,
    "ipAddress" TEXT,
    "requestId" TEXT,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "client_failures_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "groups" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "slug" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "description" TEXT,
    "requireMfa" BOOLEAN NOT NULL DEFAULT false,
    "entitlements" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "roles" JSONB NOT NULL DEFAULT '[]',
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "groups_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "group_members" (
    "tenantId" UUID NOT NULL,
    "groupId" UUID NOT NULL,
    "userId" UUID NOT NULL,
    "role" TEXT NOT NULL DEFAULT 'member',
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "group_members_pkey" PRIMARY KEY ("groupId","userId")
);

-- CreateTable
CREATE TABLE "invitations" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "tokenDigest" TEXT NOT NULL,
    "email" TEXT,
    "mailed" BOOLEAN NOT NULL,
    "givenName" TEXT,
    "familyName" TEXT,
    "clientRowId" UUID,
    "role" TEXT NOT NULL,
    "groupIds" UUID[],
    "groupRole" TEXT NOT NULL,
    "context" JSONB,
    "maxUses" INTEGER NOT NULL,
    "acceptedBy" UUID[],
    "inviterType" TEXT NOT NULL,
    "inviterId" TEXT,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "sentAt" TIMESTAMPTZ(3) NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,
    "acceptedAt" TIMESTAMPTZ(3),
    "revokedAt" TIMESTAMPTZ(3),

    CONSTRAINT "invitations_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "themes" (
    "tenantId" UUID NOT NULL,
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "isDefault" BOOLEAN NOT NULL DEFAULT false,
    "design" JSONB NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "themes_pkey" PRIMARY KEY ("tenantId","id")
);

-- CreateTable
CREATE TABLE "assets" (
    "key" TEXT NOT NULL,
    "tenantId" UUID NOT NULL,
    "contentType" TEXT NOT NULL,
    "digest" TEXT NOT NULL,
    "content" BYTEA NOT NULL,
    "usedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "assets_pkey" PRIMARY KEY ("key")
);

-- CreateIndex
CREATE UNIQUE INDEX "api_keys_keyId_key" ON "api_keys"("keyId");

-- CreateIndex
CREATE INDEX "api_keys_tenantId_createdAt_idx" ON "api_keys"("tenantId", "createdAt");

-- CreateIndex
CREATE INDEX "client_failures_clientRowId_createdAt_idx" ON "client_failures"("clientRowId", "createdAt");

-- CreateIndex
CREATE UNIQUE INDEX "groups_tenantId_slug_key" ON "groups"("tenantId", "slug");

-- CreateIndex
CREATE INDEX "group_members_userId_idx" ON "group_members"("userId");

-- CreateIndex
CREATE UNIQUE INDEX "invitations_tokenDigest_key" ON "invitations"("tokenDigest");

-- CreateIndex
CREATE INDEX "invitations_tenantId_createdAt_idx" ON "invitations"("tenantId", "createdAt");

-- CreateIndex
CREATE INDEX "invitations_tenantId_email_idx" ON "invitations"("tenantId", "email");

-- CreateIndex
CREATE INDEX "assets_tenantId_digest_idx" ON "assets"("tenantId", "digest");

-- CreateIndex
CREATE INDEX "audit_entries_sign_ins_idx" ON "audit_entries"("tenantId", "createdAt") WHERE ("action" = 'sign_in.succeeded');

-- CreateIndex
CREATE INDEX "audit_entries_failures_idx" ON "audit_entries"("tenantId", "createdAt", "id") WHERE ("action" = 'sign_in.failed');

-- AddForeignKey
ALTER TABLE "api_keys" ADD CONSTRAINT "api_keys_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "client_failures" ADD CONSTRAINT "client_failures_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "client_failures" ADD CONSTRAINT "client_failures_clientRowId_fkey" FOREIGN KEY ("clientRowId") REFERENCES "clients"("rowId") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "groups" ADD CONSTRAINT "groups_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "group_members" ADD CONSTRAINT "group_members_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "group_members" ADD CONSTRAINT "group_members_groupId_fkey" FOREIGN KEY ("groupId") REFERENCES "groups"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "group_members" ADD CONSTRAINT "group_members_userId_fkey" FOREIGN KEY ("userId") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "invitations" ADD CONSTRAINT "invitations_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "invitations" ADD CONSTRAINT "invitations_clientRowId_fkey" FOREIGN KEY ("clientRowId") REFERENCES "clients"("rowId") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "themes" ADD CONSTRAINT "themes_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "assets" ADD CONSTRAINT "assets_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- One column in lower case for the directory's search. A trigger keeps it, so that no writer can forget to.
CREATE FUNCTION users_search_text() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW."searchText" := lower(concat_ws(' ', NEW.email, NEW.name, NEW."firstName", NEW."lastName", NEW.username, NEW.phone));
  RETURN NEW;
END $$;

CREATE TRIGGER users_search_text BEFORE INSERT OR UPDATE OF email, name, "firstName", "lastName", username, phone ON "users"
  FOR EACH ROW EXECUTE FUNCTION users_search_text();

UPDATE "users" SET email = email;
