import { errorEnvelope } from "@/lib/http/responses";
import { visitOf } from "@/lib/http/visit";
import { notFound } from "@/lib/platform/errors";

async function unknownEndpoint(request: Request): Promise<Response> {
  return errorEnvelope(notFound("endpoint"), (await visitOf(request)).requestId);
}

export const GET = unknownEndpoint;
export const POST = unknownEndpoint;
export const PUT = unknownEndpoint;
export const PATCH = unknownEndpoint;
export const DELETE = unknownEndpoint;
