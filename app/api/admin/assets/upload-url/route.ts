import { z } from "zod";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { createUploadUrl, UploadRequest } from "@/lib/themes/assets";
export const POST = adminEndpoint({
  summary: "Get an address to PUT an image to",
  permission: "themes:write",
  body: UploadRequest,
  response: z.object({
    uploadUrl: z.string(),
    cdnUrl: z.string(),
    storageKey: z.string(),
    expiresIn: z.number(),
  }),
  handle: ({ actor, body }) => createUploadUrl(actor, body),
});
