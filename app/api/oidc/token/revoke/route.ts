import { clientEndpoint, preflight } from "@/lib/http/protocol-endpoint";
import { revoke } from "@/lib/oauth/tokens/introspect";

export const POST = clientEndpoint(revoke);
export const OPTIONS = preflight;
