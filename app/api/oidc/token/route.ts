import { clientEndpoint, preflight } from "@/lib/http/protocol-endpoint";
import { issueTokens } from "@/lib/oauth/grants/issue-tokens";

export const POST = clientEndpoint(issueTokens);
export const OPTIONS = preflight;
