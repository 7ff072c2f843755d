import { Validator } from "@seriousme/openapi-schema-validator";
import { expect, test } from "vitest";
import { servePortico } from "../support/served.js";

const portico = await servePortico();
const document = await (await fetch(`${portico.url}/api/openapi.json`)).json();
const operations = Object.entries(document.paths).flatMap(([path, item]) =>
  Object.values(item).map((operation) => ({ path, ...operation })),
);

test("the document is valid OpenAPI 3.1, and its references resolve", async () => {
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe("3.1");
  expect(() => validator.resolveRefs()).not.toThrow();
  expect(document.servers).toEqual([{ url: portico.issuer }]);
});

test("every operation has an id of its own, and declares its path's parameters", () => {
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
  for (const { path, parameters } of operations) {
    const declared = parameters.filter((parameter) => parameter.in === "path").map(({ name }) => `{${name}}`);
    expect(declared, path).toEqual(path.match(/\{\w+\}/g) ?? []);
  }
});

test("it describes what an endpoint really takes and gives", async () => {
  const { post } = document.paths["/api/admin/groups"];
  const body = post.requestBody.content["application/json"].schema;
  const { data } = post.responses[201].content["application/json"].schema.properties;
  expect([post["x-permission"], body.required]).toEqual(["groups:write", ["name"]]);
  expect(data.properties.createdAt).toEqual({ type: "string", format: "date-time" });
  const created = await portico.admin("POST", "/groups", { name: "Staff" });
  expect(Object.keys(created.data).sort()).toEqual(Object.keys(data.properties).sort());
});
