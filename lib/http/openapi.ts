import { z } from "zod";
import { singleton } from "@/lib/platform/runtime";
import { version } from "@/package.json";
import type { Described, Schema } from "./declaration";

export type RouteModule = Record<string, { declaration?: Described }>;

const ErrorEnvelope = z.object({
  success: z.literal(false),
  error: z.object({
    code: z.string(),
    message: z.string(),
    status: z.int(),
    requestId: z.string().nullable(),
    fields: z.record(z.string(), z.object({ code: z.string(), message: z.string() })).optional(),
    details: z.unknown().optional(),
  }),
});

const ListMeta = z.object({
  pagination: z.object({ page: z.int(), pageSize: z.int(), total: z.int(), totalPages: z.int() }),
  count: z.int(),
  hasMore: z.boolean(),
});

const SECURITY = {
  admin: [{ bearer: [] }, { session: [] }],
  person: [{ session: [] }],
  app: [{ accessToken: [] }],
  anyone: [],
};

export type JsonSchema = z.core.JSONSchema.JSONSchema;

function jsonSchema(schema: Schema, io: "input" | "output"): JsonSchema {
  const { $schema, ...converted } = z.toJSONSchema(schema, {
    io,
    unrepresentable: "any",
    override({ zodSchema, jsonSchema: target }) {
      if (zodSchema._zod.def.type === "date") Object.assign(target, { type: "string", format: "date-time" });
      // A later release may add fields to an answer.
      if (io === "output" && target.additionalProperties === false) delete target.additionalProperties;
    },
  });
  return converted;
}

function parametersOf(schema: Schema | undefined, place: "path" | "query") {
  const { properties = {}, required = [] } = schema ? jsonSchema(schema, "input") : {};
  return Object.entries(properties).map(([name, each]) => ({
    name,
    in: place,
    required: required.includes(name),
    schema: each as JsonSchema,
  }));
}

function contentOf(
  schema: JsonSchema | undefined,
  others: string[] = [],
): Record<string, { schema?: JsonSchema }> {
  return {
    ...Object.fromEntries(others.map((type) => [type, {}])),
    ...(schema && { "application/json": { schema } }),
  };
}

function envelopeOf({ response, isList }: Described): JsonSchema | undefined {
  if (!response) return undefined;
  const payload = isList ? { data: z.array(response), meta: ListMeta } : { data: response };
  return jsonSchema(z.object({ success: z.literal(true), ...payload }), "output");
}

function operationOf(method: string, path: string, declared: Described) {
  const { summary, permission, caller, params, query, body, takes, gives, status = 200 } = declared;
  const [, , surface = "", subject = ""] = path.split("/");
  const bodySchema = body && jsonSchema(body, "input");
  return {
    operationId:
      method + path.slice("/api".length).replace(/\W+(\w?)/g, (_, letter: string) => letter.toUpperCase()),
    summary,
    tags: [surface === "admin" ? subject : surface],
    "x-permission": permission,
    security: SECURITY[caller],
    parameters: [...parametersOf(params, "path"), ...parametersOf(query, "query")],
    requestBody: (body ?? takes) && {
      required: !bodySchema || Boolean(bodySchema.required?.length),
      content: contentOf(bodySchema, takes),
    },
    responses: {
      [status]: { description: "Success", content: contentOf(envelopeOf(declared), gives) },
      default: { description: "Refusal", content: contentOf({ $ref: "#/components/schemas/Error" }) },
    },
  };
}
export type Operation = ReturnType<typeof operationOf>;

function pathItemOf(route: string, handlers: RouteModule): [string, Record<string, Operation>] {
  const path = route.replace(/\[(\w+)\]/g, "{$1}");
  const operations = Object.entries(handlers).flatMap(([name, { declaration }]) =>
    declaration ? [[name.toLowerCase(), operationOf(name.toLowerCase(), path, declaration)] as const] : [],
  );
  return [path, Object.fromEntries(operations)];
}

/** The protocol endpoints are not in it: discovery describes those. */
export function openApiDocument(issuer: string, routes: { path: string; handlers: RouteModule }[]) {
  const sorted = () =>
    routes
      .map(({ path, handlers }) => pathItemOf(path, handlers))
      .sort(([first], [second]) => (first < second ? -1 : 1));
  return {
    openapi: "3.1.0",
    info: { title: "Portico", version },
    servers: [{ url: issuer }],
    paths: singleton("openapi-paths", () => Object.fromEntries(sorted())),
    components: {
      schemas: { Error: jsonSchema(ErrorEnvelope, "output") },
      securitySchemes: {
        bearer: {
          type: "http",
          scheme: "bearer",
          description: "An API key, the admin token, or a client's token with the admin scope.",
        },
        accessToken: { type: "http", scheme: "bearer", description: "A person's access token." },
        session: {
          type: "apiKey",
          in: "header",
          name: "Cookie",
          description: "The session cookie. A change also needs the issuer as its Origin.",
        },
      },
    },
  };
}
