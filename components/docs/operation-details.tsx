import { ChevronDown } from "lucide-react";
import type { JsonSchema, Operation } from "@/lib/http/openapi";
import { curlApostrophes } from "../ui/apostrophes";
function variantsOf(schema: JsonSchema): JsonSchema[] {
  return (schema.anyOf ?? schema.oneOf)?.flatMap(variantsOf) ?? [schema];
}

function itemsOf({ items }: JsonSchema): JsonSchema | undefined {
  return typeof items === "object" && !Array.isArray(items) ? items : undefined;
}

function typeOf(schema: JsonSchema): string {
  const names = variantsOf(schema).map((variant) => {
    const values = variant.enum ?? (variant.const === undefined ? undefined : [variant.const]);
    if (values) return values.map((value) => JSON.stringify(value)).join(" | ");
    const items = itemsOf(variant);
    return items
      ? `list of ${typeOf(items)}`
      : (variant.format ?? [variant.type ?? "any"].flat().join(" | "));
  });
  return [...new Set(names)].join(" | ");
}

/** The fields of an object, or of the objects in a list, with those nested in them. */
function fieldsOf(
  schema: JsonSchema,
  prefix = "",
): { name: string; schema: JsonSchema; required: boolean }[] {
  return variantsOf(schema).flatMap((variant) => {
    const { properties = {}, required = [] } = itemsOf(variant) ?? variant;
    return Object.entries(properties as Record<string, JsonSchema>).flatMap(([name, field]) => [
      { name: prefix + name, schema: field, required: required.includes(name) },
      ...fieldsOf(field, `${prefix}${name}.`),
    ]);
  });
}

function FieldList({
  title,
  fields,
  isInput,
}: {
  title: string;
  fields: ReturnType<typeof fieldsOf>;
  isInput?: boolean;
}) {
  if (fields.length === 0) return null;
  return (
    <div>
      <h3 className="mb-2 font-medium">{title}</h3>
      <dl className="grid grid-cols-[fit-content(50%)_minmax(0,1fr)] gap-x-6 gap-y-1 font-mono text-xs leading-5 wrap-anywhere [&>dd]:text-muted">
        {fields.flatMap(({ name, schema, required }) => [
          <dt key={name}>{name}</dt>,
          <dd key={`${name} type`}>
            {[
              typeOf(schema),
              isInput && required && "required",
              isInput && schema.default !== undefined && `default ${JSON.stringify(schema.default)}`,
            ]
              .filter(Boolean)
              .join(", ")}
          </dd>,
        ])}
      </dl>
    </div>
  );
}

export function OperationDetails({
  method,
  path,
  operation,
}: {
  method: string;
  path: string;
  operation: Operation;
}) {
  const { summary, parameters, requestBody, responses, security, "x-permission": permission } = operation;
  const [status, success] = Object.entries(responses)[0] ?? [];
  const body = requestBody?.content["application/json"]?.schema;
  const data = success?.content["application/json"]?.schema?.properties?.data as JsonSchema | undefined;
  const mediaTypes = (content: object = {}) => Object.keys(content).join(" or ");
  return (
    <details className="group">
      <summary className="grid cursor-pointer grid-cols-[auto_minmax(0,1fr)_auto] items-baseline gap-x-3 px-4 py-3 -outline-offset-2">
        <span
          className={`w-11 sm:w-14 font-mono text-xs font-semibold ${method === "delete" ? "text-danger-ink" : method === "get" ? "text-success-ink" : "text-accent-ink"}`}
        >
          {method.toUpperCase()}
        </span>
        <span className="flex flex-col justify-between gap-x-3 lg:flex-row lg:flex-wrap lg:items-baseline">
          <code className="wrap-anywhere">{path}</code>
          <span className="text-small text-muted">{curlApostrophes(summary)}</span>
        </span>
        <ChevronDown aria-hidden className="size-4 self-center text-muted group-open:rotate-180" />
      </summary>
      <div className="grid grid-cols-1 gap-5 border-t bg-canvas p-4">
        <p className="text-muted">
          {permission ? (
            <>
              Needs <code>{permission}</code>.
            </>
          ) : security.length > 0 ? (
            "Needs a session."
          ) : (
            "Needs no permission."
          )}
          {requestBody && ` Takes ${mediaTypes(requestBody.content)}.`} Answers {status} with{" "}
          {mediaTypes(success?.content)}.
        </p>
        <FieldList
          title="Query"
          fields={parameters.filter((parameter) => parameter.in === "query")}
          isInput
        />
        <FieldList title="Body" fields={body ? fieldsOf(body) : []} isInput />
        <FieldList
          title={data?.type === "array" ? "Each item of data" : "Data"}
          fields={data ? fieldsOf(data) : []}
        />
      </div>
    </details>
  );
}
