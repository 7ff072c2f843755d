import { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import type { Permission } from "@/lib/access/permissions";
import type { Page } from "@/lib/platform/paging";
import { adminActor } from "./admin-actor";
import { IdParams } from "./api-endpoint";
import { ADMIN_BODY, readJson } from "./body";
import {
  type Awaitable,
  type Call,
  type Declaration,
  type Described,
  type Input,
  pageEnvelope,
  readInput,
  route,
  type Schema,
} from "./declaration";
import { json } from "./responses";
interface Guarded<Params extends Schema, Query extends Schema, Body extends Schema, Result> {
  /** Checked before the input is looked at. The domain function checks it again for its other callers. */
  permission: Permission;
  /** What the `id` in the path names, if an API key can be limited to it. */
  resource?: "client" | "group";
  handle(input: Input<Params, Query, Body> & { actor: Actor; request: Request }): Awaitable<Result>;
}

async function callAsAdmin<Params extends Schema, Query extends Schema, Body extends Schema, Result>(
  endpoint: Omit<Declaration<Params, Query, Body, Schema>, "response"> & Guarded<Params, Query, Body, Result>,
  call: Call,
): Promise<Result> {
  const { request, visit, context } = call;
  const actor = await adminActor(request, visit);
  const type = endpoint.resource;
  requirePermission(actor, endpoint.permission, type && { type, ...IdParams.parse(await context?.params) });
  const input = await readInput(endpoint, call, () => readJson(request, ADMIN_BODY));
  return endpoint.handle({ actor, request, ...input });
}

export function adminEndpoint<
  Params extends Schema,
  Query extends Schema,
  Body extends Schema,
  Result extends Schema,
>(endpoint: Declaration<Params, Query, Body, Result> & Guarded<Params, Query, Body, z.input<Result>>) {
  return route({ ...endpoint, caller: "admin" }, async (call) => {
    const data = endpoint.response.parse(await callAsAdmin(endpoint, call));
    return json({ success: true, data }, endpoint.status);
  });
}

/** `response` describes one item. */
export function adminListEndpoint<Params extends Schema, Query extends Schema, Item extends Schema>(
  endpoint: Declaration<Params, Query, Schema, Item> & Guarded<Params, Query, Schema, Page<z.input<Item>>>,
) {
  return route({ ...endpoint, caller: "admin", isList: true }, async (call) =>
    pageEnvelope(endpoint.response, await callAsAdmin(endpoint, call)),
  );
}

/** For a file that comes or goes as a stream. The handler reads the body and makes the response itself. */
export function adminFileEndpoint<Query extends Schema>(
  endpoint: Pick<Described, "summary" | "response" | "takes" | "gives"> & { query: Query } & Guarded<
      Schema,
      Query,
      Schema,
      Response
    >,
) {
  return route({ ...endpoint, caller: "admin" }, (call) => callAsAdmin(endpoint, call));
}
