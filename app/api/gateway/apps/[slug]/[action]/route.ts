import { gatewayPage } from "@/lib/http/gateway-pages";

export const GET = gatewayPage;
export const POST = gatewayPage;
