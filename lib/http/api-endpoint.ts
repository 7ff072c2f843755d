import { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import type { Permission } from "@/lib/access/roles";
import type { Page } from "@/lib/platform/paging";
import { validate, withCamelCaseKeys } from "@/lib/platform/validation";
import type { Browser } from "@/lib/sessions/session";
import type { Visit } from "@/lib/tenants/tenant";
import { requireSignedIn, type SignedIn } from "@/lib/users/self";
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
  readBody: () => Promise<unknown>,
): Promise<Input<Params, Query, Body>> {
  const filledQuery = () => [...new URL(request.url).searchParams].filter(([, value]) => value !== "");
  return {
    params: params && validate(params, await context?.params),
    query: query && validate(query, Object.fromEntries(filledQuery())),
    body: body && validate(body, await readBody()),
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
  return endpoint.handle({
    actor,
    ...(await readInput(endpoint, call, () => readJson(call.request, ADMIN_BODY))),
  });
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

interface AuthInput<Params extends Schema, Query extends Schema, Body extends Schema> extends Input<
  Params,
  Query,
  Body
> {
  visit: Visit;
  browser: Browser;
}

interface AuthAnswer<Result extends Schema> {
  data: z.input<Result>;
  /** Left out when the cookies stay as they are. */
  browser?: Browser;
}

/** A call under /api/auth, which reads and may change the browser's cookies. */
export function authEndpoint<
  Params extends Schema,
  Query extends Schema,
  Body extends Schema,
  Result extends Schema,
>(
  endpoint: Declaration<Params, Query, Body, Result> & {
    handle(input: AuthInput<Params, Query, Body>): Promise<AuthAnswer<Result>>;
  },
) {
  return authRoute(endpoint, async (call, browser) =>
    endpoint.handle({ visit: call.visit, browser, ...(await readAuthInput(endpoint, call)) }),
  );
}

/** A call under /api/auth by a signed-in person, about their own account. */
export function accountEndpoint<
  Params extends Schema,
  Query extends Schema,
  Body extends Schema,
  Result extends Schema,
>(
  endpoint: Declaration<Params, Query, Body, Result> & {
    handle(input: AuthInput<Params, Query, Body> & { self: SignedIn }): Promise<AuthAnswer<Result>>;
  },
) {
  return authRoute(endpoint, async (call, browser) => {
    const self = await requireSignedIn(call.visit, browser);
    return endpoint.handle({ self, visit: call.visit, browser, ...(await readAuthInput(endpoint, call)) });
  });
}

function readAuthInput<Params extends Schema, Query extends Schema, Body extends Schema>(
  endpoint: Declaration<Params, Query, Body, Schema>,
  call: Call,
) {
  return readInput(endpoint, call, async () => withCamelCaseKeys(await readJson(call.request, SMALL_BODY)));
}

function authRoute<Result extends Schema>(
  endpoint: Declaration<Schema, Schema, Schema, Result>,
  answer: (call: Call, browser: Browser) => Promise<AuthAnswer<Result>>,
) {
  return route(endpoint, async (call) => {
    const { request, visit } = call;
    requireIssuerOrigin(request, visit.tenant);
    const browser = readBrowser(visit.tenant, request.headers);
    const { data, browser: after = browser } = await answer(call, browser);
    const response = json({ success: true, data: endpoint.response.parse(data) }, endpoint.status);
    return withCookies(response, visit.tenant, browser, after);
  });
}
