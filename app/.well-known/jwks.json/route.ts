import { metadataEndpoint } from "@/lib/http/protocol-endpoint";
import { publishedKeys } from "@/lib/oauth/keys/key-ring";

export const { GET, OPTIONS } = metadataEndpoint(publishedKeys);
