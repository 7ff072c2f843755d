import fc from "fast-check";
import { expect, test } from "vitest";
import { isRegisteredUri, RedirectUri } from "./uris";

test.each([
  "https://app.example/cb?x=1",
  "http://localhost:4000/cb",
  "app.example:///callback",
  "com.example.app:/oauth",
])("%s can be registered", (uri) => {
  expect(RedirectUri.parse(` ${uri} `)).toBe(uri);
});

test.each([
  "javascript:alert(1)",
  "JavaScript:alert(1)",
  "java\tscript:alert(1)",
  "data:text/html,x",
  "/callback",
  "localhost:4000/callback",
  "https:/app.example",
  "https://app.example/cb#x",
  "https://*.example/cb",
  "https://user@app.example/cb",
  "https://app.example/a\r\nb",
])("%j cannot be registered", (uri) => {
  expect(RedirectUri.safeParse(uri).success).toBe(false);
});

test.each([
  ["http://127.0.0.1/cb", "http://127.0.0.1:49152/cb", true],
  ["http://[::1]:1/cb", "http://[::1]:2/cb", true],
  ["http://127.0.0.1/cb", "http://127.0.0.1:49152/other", false],
  ["http://127.0.0.1/cb", "http://localhost:49152/cb", false],
  ["http://127.0.0.1/cb", "http://127.0.0.1:99999/cb", false],
  ["http://127.0.0.1/cb", "http://127.0.0.1:1@evil.example/cb", false],
  ["http://app.example/cb", "http://app.example:8080/cb", false],
  ["https://app.example/cb", "https://APP.example/cb", false],
])("registered %s, requested %s: %s", (registered, requested, matches) => {
  expect(isRegisteredUri([registered], requested)).toBe(matches);
});

test("whatever is put into a loopback address, only its port can come to differ", () => {
  const registered = "http://127.0.0.1/cb";
  const insertion = fc.string({ unit: fc.constantFrom(..."0189:@/.\\#?a"), maxLength: 6 });
  fc.assert(
    fc.property(fc.nat(registered.length), insertion, (at, inserted) => {
      const requested = registered.slice(0, at) + inserted + registered.slice(at);
      if (isRegisteredUri([registered], requested))
        expect(Object.assign(new URL(requested), { port: "" }).href).toBe(registered);
    }),
    { seed: 1, numRuns: 3000 },
  );
});
