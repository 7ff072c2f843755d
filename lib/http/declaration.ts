import { z } from "zod";
import type { Page } from "@/lib/platform/paging";
import { validate } from "@/lib/platform/validation";
import type { Visit } from "@/lib/tenants/tenant";
import { errorEnvelope, json, publicError } from "./responses";
import { visitOf } from "./visit";
export type Schema = z.ZodType;
export type Awaitable<Value> = Value | Promise<Value>;

interface RouteContext {
  params: Promise<unknown>;
}

/** One declaration validates the input, strips what the answer does not declare, and documents both. */
export interface Declaration<
  Params extends Schema,
  Query extends Schema,
  Body extends Schema,
  Result extends Schema,
> {
  summary: string;
  params?: Params;
  query?: Query;
  body?: Body;
  response: Result;
  status?: number;
}

export interface Input<Params extends Schema, Query extends Schema, Body extends Schema> {
  params: z.output<Params>;
  query: z.output<Query>;
  body: z.output<Body>;
}

export type Call = { request: Request; visit: Visit; context?: RouteContext };

/** What a route says of itself, for the OpenAPI document. */
export interface Described extends Omit<Declaration<Schema, Schema, Schema, Schema>, "response"> {
  caller: "admin" | "person" | "app" | "anyone";
  permission?: string;
  /** Left out if the answer is a file. */
  response?: Schema;
  isList?: boolean;
  /** The media types of a body, or of an answer, that is not JSON. */
  takes?: string[];
  gives?: string[];
}

export function route(declaration: Described, respond: (call: Call) => Promise<Response>) {
  async function handler(request: Request, context: RouteContext): Promise<Response> {
    const visit = await visitOf(request);
    try {
      return await respond({ request, visit, context });
    } catch (error) {
      return errorEnvelope(publicError(error, visit.requestId), visit.requestId);
    }
  }
  return Object.assign(handler, { declaration });
}

export async function readInput<Params extends Schema, Query extends Schema, Body extends Schema>(
  { params, query, body }: Omit<Declaration<Params, Query, Body, Schema>, "response">,
  { request, context }: Call,
  readBody: () => Promise<unknown>,
): Promise<Input<Params, Query, Body>> {
  const filledQuery = () => [...new URL(request.url).searchParams].filter(([, value]) => value !== "");
  return {
    params: params && validate(params, await context?.params),
    query: query && validate(query, Object.fromEntries(filledQuery())),
    body: body && validate(body, await readBody()),
  } as Input<Params, Query, Body>;
}

export function pageEnvelope(item: Schema, { items, pagination, meta: own }: Page<unknown>): Response {
  const meta = { pagination, count: items.length, hasMore: pagination.page < pagination.totalPages, ...own };
  return json({ success: true, data: items.map((each) => item.parse(each)), meta });
}
