ALTER TABLE "clients" ADD COLUMN "allowedProviders" JSONB;

ALTER TABLE "invitations" ADD COLUMN "requiredProviderKeys" TEXT[] DEFAULT ARRAY[]::TEXT[];

ALTER TABLE "sign_in_attempts" ADD COLUMN "connected" JSONB,
ADD COLUMN "connection" JSONB,
ADD COLUMN "handBack" JSONB,
ADD COLUMN "pendingLink" JSONB;

CREATE TABLE "providers" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "slug" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "secretSealed" TEXT,
    "settings" JSONB NOT NULL,
    "isActive" BOOLEAN NOT NULL DEFAULT true,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "providers_pkey" PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "providers_tenantId_slug_key" ON "providers"("tenantId", "slug");
ALTER TABLE "providers" ADD CONSTRAINT "providers_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

CREATE TABLE "identities" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "userId" UUID NOT NULL,
    "providerKey" TEXT NOT NULL,
    "providerId" UUID,
    "subject" TEXT NOT NULL,
    "label" TEXT,
    "mappedGroupIds" UUID[] DEFAULT ARRAY[]::UUID[],
    "mappedRole" TEXT,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "lastUsedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "identities_pkey" PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "identities_tenantId_providerKey_subject_key" ON "identities"("tenantId", "providerKey", "subject");
CREATE UNIQUE INDEX "identities_userId_providerKey_key" ON "identities"("userId", "providerKey");
CREATE INDEX "identities_providerId_idx" ON "identities"("providerId");
ALTER TABLE "identities" ADD CONSTRAINT "identities_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE "identities" ADD CONSTRAINT "identities_userId_fkey" FOREIGN KEY ("userId") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "identities" ADD CONSTRAINT "identities_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "providers"("id") ON DELETE CASCADE ON UPDATE CASCADE;

CREATE TABLE "email_aliases" (
    "tenantId" UUID NOT NULL,
    "email" TEXT NOT NULL,
    "userId" UUID NOT NULL,
    "identityId" UUID,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "email_aliases_pkey" PRIMARY KEY ("tenantId", "email")
);

CREATE INDEX "email_aliases_userId_idx" ON "email_aliases"("userId");
CREATE INDEX "email_aliases_identityId_idx" ON "email_aliases"("identityId");
ALTER TABLE "email_aliases" ADD CONSTRAINT "email_aliases_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE "email_aliases" ADD CONSTRAINT "email_aliases_userId_fkey" FOREIGN KEY ("userId") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "email_aliases" ADD CONSTRAINT "email_aliases_identityId_fkey" FOREIGN KEY ("identityId") REFERENCES "identities"("id") ON DELETE CASCADE ON UPDATE CASCADE;

CREATE TABLE "upstream_sessions" (
    "sessionId" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "providerId" UUID NOT NULL,
    "subject" TEXT NOT NULL,
    "sid" TEXT,
    "idTokenSealed" TEXT NOT NULL,

    CONSTRAINT "upstream_sessions_pkey" PRIMARY KEY ("sessionId")
);

CREATE INDEX "upstream_sessions_providerId_subject_idx" ON "upstream_sessions"("providerId", "subject");
CREATE INDEX "upstream_sessions_providerId_sid_idx" ON "upstream_sessions"("providerId", "sid");
ALTER TABLE "upstream_sessions" ADD CONSTRAINT "upstream_sessions_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE "upstream_sessions" ADD CONSTRAINT "upstream_sessions_sessionId_fkey" FOREIGN KEY ("sessionId") REFERENCES "sessions"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "upstream_sessions" ADD CONSTRAINT "upstream_sessions_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "providers"("id") ON DELETE CASCADE ON UPDATE CASCADE;

CREATE TABLE "provider_grants" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "identityId" UUID NOT NULL,
    "clientRowId" UUID NOT NULL,
    "scopes" TEXT[],
    "tokenScopes" TEXT[],
    "accessTokenSealed" TEXT NOT NULL,
    "refreshTokenSealed" TEXT,
    "expiresAt" TIMESTAMPTZ(3),
    "version" INTEGER NOT NULL DEFAULT 1,
    "leasedUntil" TIMESTAMPTZ(3),
    "refreshedAt" TIMESTAMPTZ(3),
    "refreshError" TEXT,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "provider_grants_pkey" PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "provider_grants_identityId_clientRowId_key" ON "provider_grants"("identityId", "clientRowId");
CREATE INDEX "provider_grants_clientRowId_idx" ON "provider_grants"("clientRowId");
ALTER TABLE "provider_grants" ADD CONSTRAINT "provider_grants_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE "provider_grants" ADD CONSTRAINT "provider_grants_identityId_fkey" FOREIGN KEY ("identityId") REFERENCES "identities"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "provider_grants" ADD CONSTRAINT "provider_grants_clientRowId_fkey" FOREIGN KEY ("clientRowId") REFERENCES "clients"("rowId") ON DELETE CASCADE ON UPDATE CASCADE;
