import { hash } from "node:crypto";
import { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { audit, by, type Source } from "@/lib/audit/audit";
import { ago, DAY, MINUTE, now } from "@/lib/platform/clock";
import { randomToken } from "@/lib/platform/crypto";
import { db, type Row, sweep, type Transaction, transaction } from "@/lib/platform/database";
import { forbidden, inUse, invalidField } from "@/lib/platform/errors";
import { defineSealedParameter } from "@/lib/platform/sealed-parameter";
import { type Tenant, tenantUrl, type Visit } from "@/lib/tenants/tenant";
import { ASSET_PATH } from "./design";

export const MAX_IMAGE_BYTES = 2 * 1024 * 1024;
const UPLOAD_LIFETIME = 5 * MINUTE;

/** How each type's files begin, read as Latin-1. */
const SIGNATURES = {
  "image/png": (start: string) => start.startsWith("\x89PNG\r\n"),
  "image/jpeg": (start: string) => start.startsWith("\xff\xd8\xff"),
  "image/gif": (start: string) => start.startsWith("GIF8"),
  "image/webp": (start: string) => /^RIFF.{4}WEBP/s.test(start),
  "image/avif": (start: string) => /^.{4}ftypavi[fs]/s.test(start),
  "image/x-icon": (start: string) => start.startsWith("\0\0\x01\0"),
  "image/vnd.microsoft.icon": (start: string) => start.startsWith("\0\0\x01\0"),
  "image/svg+xml": (start: string) => /<svg[\s>]/.test(start),
};
type ImageType = keyof typeof SIGNATURES;

export const UploadRequest = z.strictObject({
  kind: z.enum(["theme_logo", "theme_favicon", "theme_background", "provider_icon"]),
  fileName: z.string().max(255),
  contentType: z.enum(Object.keys(SIGNATURES) as ImageType[]),
  sizeBytes: z.int().min(1).max(MAX_IMAGE_BYTES, "An image can have 2 MiB at most."),
});

const uploads = defineSealedParameter<
  { key: string; sizeBytes: number } & Pick<Source, "actorType" | "actorId">
>("upload", UPLOAD_LIFETIME);

export function createUploadUrl(actor: Actor, { sizeBytes }: z.output<typeof UploadRequest>) {
  requirePermission(actor, "themes:write");
  const { tenant, actorType, actorId } = actor;
  const key = randomToken(16);
  const upload = uploads.seal(tenant.id, { key, sizeBytes, actorType, actorId });
  const path = ASSET_PATH + key;
  return {
    uploadUrl: tenantUrl(tenant, path, { upload }),
    cdnUrl: tenantUrl(tenant, path),
    storageKey: key,
    expiresIn: UPLOAD_LIFETIME,
  };
}

export function requireUploadPermit(tenant: Tenant, key: string, sealed: string | undefined) {
  const permit = uploads.open(tenant.id, sealed);
  if (permit?.key !== key)
    throw forbidden("This upload address is not valid, or has expired. Ask for a new one.");
  return permit;
}

/** The content decides the type, since a file's name is often wrong about it. */
async function storeImage(
  tx: Transaction,
  source: Source,
  key: string,
  content: Buffer,
  field: string,
): Promise<void> {
  const start = content.toString("latin1", 0, 4096);
  const contentType = Object.entries(SIGNATURES).find(([, matches]) => matches(start))?.[0];
  if (!contentType)
    throw invalidField(
      field,
      "invalid_format",
      "This is not a PNG, JPEG, GIF, WebP, AVIF, ICO or SVG image.",
    );
  if (content.length > MAX_IMAGE_BYTES)
    throw invalidField(field, "too_big", "An image can have 2 MiB at most.");
  const data = {
    key,
    tenantId: source.tenant.id,
    contentType,
    digest: hash("sha256", content),
    content: new Uint8Array(content),
  };
  const { count } = await tx.db.asset.createMany({ data, skipDuplicates: true });
  if (count === 0) throw inUse("This upload address has been used.");
  await audit(tx, source, { action: "asset.uploaded", targetId: key, details: { contentType } });
}

export function storeUpload(
  visit: Visit,
  permit: ReturnType<typeof requireUploadPermit>,
  content: Buffer,
): Promise<void> {
  return transaction((tx) =>
    storeImage(tx, by(visit, permit.actorType, permit.actorId), permit.key, content, "file"),
  );
}

export function findAsset(tenant: Tenant, key: string, tx?: Transaction): Promise<Row.Asset | null> {
  return (tx?.db ?? db()).asset.findFirst({ where: { tenantId: tenant.id, key } });
}

/** Gives the path to keep in a theme. A data: URI of the image that is there already changes nothing. */
export async function resolveImage(
  tx: Transaction,
  source: Source,
  field: string,
  given: string,
  current: string | null,
): Promise<string> {
  const { tenant } = source;
  const encoded = /^data:image\/[\w.+-]+;base64,/.exec(given)?.[0];
  if (!encoded) {
    const path = given.replace(tenant.issuer, "");
    const where = { tenantId: tenant.id, key: path.slice(ASSET_PATH.length) };
    if (path.startsWith(ASSET_PATH) && (await tx.db.asset.count({ where }))) return path;
    throw invalidField(
      field,
      "invalid_value",
      "Give the cdnUrl of an image that has been uploaded here, or a data: URI.",
    );
  }
  const content = Buffer.from(given.slice(encoded.length), "base64");
  const same = await tx.db.asset.findMany({
    where: { tenantId: tenant.id, digest: hash("sha256", content) },
    select: { key: true },
  });
  const paths = same.map(({ key }) => ASSET_PATH + key);
  const known = paths.find((path) => path === current) ?? paths[0];
  if (known) return known;
  const key = randomToken(16);
  await storeImage(tx, source, key, content, field);
  return ASSET_PATH + key;
}

/** Mail that has been sent still points to a logo, so an image outlives its use by a while. */
export async function sweepAssets(): Promise<void> {
  const isUsed = `(EXISTS (SELECT FROM providers p WHERE p."tenantId" = assets."tenantId" AND strpos(p.settings->>'iconUrl', assets.key) > 0)
    OR EXISTS (SELECT FROM themes t WHERE t."tenantId" = assets."tenantId" AND strpos(t.design::text, assets.key) > 0))`;
  await db().$executeRawUnsafe(
    `UPDATE assets SET "usedAt" = $1 WHERE "usedAt" < $2 AND ${isUsed}`,
    now(),
    ago(DAY),
  );
  await sweep("assets", `"usedAt" < $1 AND NOT ${isUsed}`, ago(30 * DAY));
}
