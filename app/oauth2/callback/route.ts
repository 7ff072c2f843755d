import { providerCallback } from "@/lib/http/upstream";

export const GET = providerCallback;
export const POST = providerCallback;
