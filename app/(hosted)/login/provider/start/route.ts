import { startAtProvider } from "@/lib/http/upstream";

export const GET = startAtProvider;
export const POST = startAtProvider;
