import { verifyRequest } from "@/lib/http/gateway-verify";

// Proxies ask by GET, and name the visitor's method in X-Forwarded-Method.
export const GET = verifyRequest;
