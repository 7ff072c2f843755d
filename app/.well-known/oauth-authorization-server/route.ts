import { metadataEndpoint } from "@/lib/http/protocol-endpoint";
import { discoveryDocument } from "@/lib/oauth/discovery";

export const { GET, OPTIONS } = metadataEndpoint(discoveryDocument);
