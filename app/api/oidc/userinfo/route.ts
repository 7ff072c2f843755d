import { bearerEndpoint, preflight } from "@/lib/http/protocol-endpoint";
import { userinfo } from "@/lib/oauth/tokens/userinfo";

export const GET = bearerEndpoint(userinfo);
export const POST = GET;
export const OPTIONS = preflight;
