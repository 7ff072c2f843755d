import { expect, test } from "vitest";
import { addressBucket, clientAddress, parseNetwork } from "./network";

const proxies = ["10.0.0.0/8", "::1"].map(parseNetwork);

test.each([
  ["192.0.2.1", "198.51.100.7", "192.0.2.1"],
  ["::ffff:10.0.0.1", undefined, "10.0.0.1"],
  ["10.0.0.1", "203.0.113.9, 198.51.100.7, 10.0.0.2", "198.51.100.7"],
  ["::1", "198.51.100.7:4711", "198.51.100.7"],
  ["::1", "[2001:DB8::1]:4711", "2001:db8::1"],
  ["10.0.0.1", "198.51.100.7, unknown", "10.0.0.1"],
])("a request from %s forwarded for %s comes from %s", (peer, forwardedFor, expected) => {
  expect(clientAddress(peer, forwardedFor, proxies)).toBe(expected);
});

test("an IPv6 network counts as one address", () => {
  expect(addressBucket("2001:db8::1")).toBe(addressBucket("2001:db8::ffff:2"));
  expect(addressBucket("2001:db8::1")).not.toBe(addressBucket("2001:db8:0:1::1"));
});
