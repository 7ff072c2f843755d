import { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import type { Permission } from "@/lib/access/roles";
import type { Page } from "@/lib/platform/paging";
import { validate } from "@/lib/platform/validation";
import type { Browser } from "@/lib/sessions/session";
import type { Visit } from "@/lib/tenants/tenant";
import { adminActor } from "./admin-actor";
import { ADMIN_BODY, readJson, SMALL_BODY } from "./body";
import { readBrowser, withCookies } from "./cookies";
import { requireIssuerOrigin } from "./origin";
import { errorEnvelope, json, publicError } from "./responses";
import { visitOf } from "./visit";

export const IdParams = z.object({ id: z.string() });
export const Deleted = z.object({ id: z.string() });

type Schema = z.ZodType;
type Awaitable<Value> = Value | Promise<Value>;

interface RouteContext {
  params: Promise<unknown>;
}

/** One declaration validates the input, strips what the answer does not declare, and documents both. */
interface Declaration<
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

interface Input<Params extends Schema, Query extends Schema, Body extends Schema> {
  params: z.output<Params>;
  query: z.output<Query>;
  body: z.output<Body>;
}

type Call = { request: Request; visit: Visit; context?: RouteContext };

function route<Declared>(declaration: Declared, respond: (call: Call) => Promise<Response>) {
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

async function readInput<Params extends Schema, Query extends Schema, Body extends Schema>(
  { params, query, body }: Declaration<Params, Query, Body, Schema>,
  { request, context }: Call,
  bodyLimit: number,
): Promise<Input<Params, Query, Body>> {
  const filledQuery = () => [...new URL(request.url).searchParams].filter(([, value]) => value !== "");
  return {
    params: params && validate(params, await context?.params),
    query: query && validate(query, Object.fromEntries(filledQuery())),
    body: body && validate(body, await readJson(request, bodyLimit)),
  } as Input<Params, Query, Body>;
}

interface Guarded<Params extends Schema, Query extends Schema, Body extends Schema, Result> {
  /** Checked before the input is looked at. The domain function checks it again for its other callers. */
  permission: Permission;
  handle(input: Input<Params, Query, Body> & { actor: Actor }): Awaitable<Result>;
}

async function callAsAdmin<Params extends Schema, Query extends Schema, Body extends Schema, Result>(
  endpoint: Declaration<Params, Query, Body, Schema> & Guarded<Params, Query, Body, Result>,
  call: Call,
): Promise<Result> {
  const actor = await adminActor(call.request, call.visit);
  requirePermission(actor, endpoint.permission);
  return endpoint.handle({ actor, ...(await readInput(endpoint, call, ADMIN_BODY)) });
}

export function adminEndpoint<
  Params extends Schema,
  Query extends Schema,
  Body extends Schema,
  Result extends Schema,
>(endpoint: Declaration<Params, Query, Body, Result> & Guarded<Params, Query, Body, z.input<Result>>) {
  return route(endpoint, async (call) => {
    const data = endpoint.response.parse(await callAsAdmin(endpoint, call));
    return json({ success: true, data }, endpoint.status);
  });
}

/** `response` describes one item. */
export function adminListEndpoint<Query extends Schema, Item extends Schema>(
  endpoint: Declaration<Schema, Query, Schema, Item> & Guarded<Schema, Query, Schema, Page<z.input<Item>>>,
) {
  return route(endpoint, async (call) => {
    const { items, pagination } = await callAsAdmin(endpoint, call);
    const meta = { pagination, count: items.length, hasMore: pagination.page < pagination.totalPages };
    return json({ success: true, data: items.map((item) => endpoint.response.parse(item)), meta });
  });
}

/** A call under /api/auth, which reads and may change the browser's cookies. */
export function authEndpoint<Body extends Schema, Result extends Schema>(
  endpoint: Declaration<Schema, Schema, Body, Result> & {
    handle(input: {
      visit: Visit;
      browser: Browser;
      body: z.output<Body>;
    }): Promise<{ data: z.input<Result>; browser?: Browser }>;
  },
) {
  return route(endpoint, async (call) => {
    const { request, visit } = call;
    requireIssuerOrigin(request, visit.tenant);
    const browser = readBrowser(visit.tenant, request.headers);
    const { body } = await readInput(endpoint, call, SMALL_BODY);
    const { data, browser: after = browser } = await endpoint.handle({ visit, browser, body });
    const response = json({ success: true, data: endpoint.response.parse(data) }, endpoint.status);
    return withCookies(response, visit.tenant, browser, after);
  });
}
