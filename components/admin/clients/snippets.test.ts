import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { recipesFor } from "./snippets";

function typeErrors(code) {
  const file = join(import.meta.dirname, "pasted.ts");
  const options = {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    target: ts.ScriptTarget.ES2022,
    types: ["node"],
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => (name === file ? code : readFile(name));
  const program = ts.createProgram([file], options, host);
  const source = program.getSourceFile(file);
  return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)].map(
    ({ messageText }) => messageText,
  );
}

test.each([true, false])("the next-auth snippet type-checks (with a secret: %s)", (hasSecret) => {
  const client = {
    id: "wiki",
    hasSecret,
    grantTypes: ["authorization_code"],
    allowedScopes: ["openid", "email"],
    redirectUris: ["https://wiki.example/api/auth/callback/portico"],
    idTokenAlg: "RS256",
  };
  const [recipe] = recipesFor({ issuer: "https://id.example", client, cookieSecret: "random" });
  expect(recipe).toMatchObject({ name: "next-auth", warning: undefined });
  expect(typeErrors(recipe.snippets.find(({ file }) => file.endsWith("route.ts")).code)).toEqual([]);
});

test.each([
  ["tlsCertificates", /certificate/],
  ["tlsCaCertificates", /certificate/],
  ["jwksUri", /private_key_jwt/],
])("the example for a client with %s says what it leaves out", (field, warning) => {
  const client = { id: "worker", grantTypes: ["client_credentials"], [field]: "set" };
  const [recipe] = recipesFor({ issuer: "https://id.example", client, cookieSecret: "random" });
  expect(recipe.warning).toMatch(warning);
});
