import { z } from "zod";
import { IdParams } from "@/lib/http/api-endpoint";
import { readBytes } from "@/lib/http/body";
import { readInput, route } from "@/lib/http/declaration";
import { json } from "@/lib/http/responses";
import { notFound } from "@/lib/platform/errors";
import { findAsset, requireUploadPermit, storeUpload } from "@/lib/themes/assets";
export const GET = route(
  { summary: "Get an uploaded image", caller: "anyone", params: IdParams, gives: ["image/*"] },
  async ({ visit, context }) => {
    const asset = await findAsset(visit.tenant, IdParams.parse(await context?.params).id);
    if (!asset) throw notFound("image");
    return new Response(asset.content, {
      // An address is uploaded to once, so what it gives never changes.
      headers: { "content-type": asset.contentType, "cache-control": "public, max-age=31536000, immutable" },
    });
  },
);

const upload = {
  summary: "Upload an image to its uploadUrl",
  params: IdParams,
  query: z.object({ upload: z.string().optional() }),
  takes: ["image/*"],
  response: z.object({ storageKey: z.string() }),
};

export const PUT = route({ ...upload, caller: "anyone" }, async (call) => {
  const { params, query } = await readInput(upload, call, () => Promise.resolve());
  const permit = requireUploadPermit(call.visit.tenant, params.id, query.upload);
  await storeUpload(call.visit, permit, await readBytes(call.request, permit.sizeBytes));
  return json({ success: true, data: { storageKey: permit.key } });
});
