import type { NextRequest } from "next/server";
import NextAuth from "next-auth";
import { SMALL_BODY } from "@/lib/http/body";
import { visitOf } from "@/lib/http/visit";
import { demoAuthOptions } from "../../../auth-options";

async function handler(request: NextRequest, context: { params: Promise<{ nextauth: string[] }> }) {
  const options = demoAuthOptions((await visitOf(request)).tenant);
  // next-auth reads a body of any size.
  const isUnbounded =
    request.method === "POST" && !(Number(request.headers.get("content-length") ?? NaN) <= SMALL_BODY);
  if (isUnbounded) return new Response(null, { status: 413 });
  return (await NextAuth(request, context, options)) as Response;
}

export const GET = handler;
export const POST = handler;
