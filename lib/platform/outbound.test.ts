import { afterAll, expect, test } from "vitest";
import { httpServer } from "../../e2e/support/http-server.js";
import { parseNetwork } from "./network";
import { fetchOutbound } from "./outbound";

const LOOPBACK = [parseNetwork("127.0.0.0/8")];
const requested = [];
const server = await httpServer((request, response) => {
  requested.push(request.url);
  if (request.url === "/moved") response.writeHead(302, { location: "/followed" }).end();
  else if (request.url === "/large") response.end("x".repeat(300 * 1024));
  else if (request.url !== "/silent") response.end("hello");
});
afterAll(server.close);

test.each(["127.0.0.1", "localhost", "[::ffff:127.0.0.1]"])(
  "%s is called only if the operator allows it",
  async (host) => {
    const path = `/${encodeURIComponent(host)}`;
    const url = server.origin.replace("127.0.0.1", host) + path;
    await expect(fetchOutbound(url, [])).rejects.toThrow("PORTICO_ALLOW_OUTBOUND");
    expect(requested).not.toContain(path);
  },
);

test("an allowed address answers, by number and by name", async () => {
  for (const origin of [server.origin, server.origin.replace("127.0.0.1", "localhost")]) {
    expect(await fetchOutbound(origin, LOOPBACK)).toEqual({ status: 200, body: "hello" });
  }
});

test("a redirect is not followed", async () => {
  expect((await fetchOutbound(`${server.origin}/moved`, LOOPBACK)).status).toBe(302);
  expect(requested).not.toContain("/followed");
});

test("size and time are bounded", async () => {
  await expect(fetchOutbound(`${server.origin}/large`, LOOPBACK)).rejects.toThrow(/max size/);
  await expect(fetchOutbound(`${server.origin}/silent`, LOOPBACK)).rejects.toThrow(
    "No answer within 5 seconds.",
  );
});
