import { clientEndpoint } from "@/lib/http/protocol-endpoint";
import { introspect } from "@/lib/oauth/tokens/introspect";

export const POST = clientEndpoint(introspect);
