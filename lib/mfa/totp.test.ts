import { expect, test } from "vitest";
import { newTotpSecret, otpauthUri, stepOfCode } from "./totp";

/** The ASCII text 12345678901234567890. */
const SECRET = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
const at = (seconds) => new Date(seconds * 1000);

// Its codes have eight digits, of which a six-digit code is the last six.
test.each([
  [59, 0x1, "94287082"],
  [1111111109, 0x23523ec, "07081804"],
  [1111111111, 0x23523ed, "14050471"],
  [1234567890, 0x273ef07, "89005924"],
  [2000000000, 0x3f940aa, "69279037"],
  [20000000000, 0x27bc86aa, "65353130"],
])("RFC 6238 appendix B, SHA-1, at %d", (seconds, step, code) => {
  expect(stepOfCode(SECRET, code.slice(2), at(seconds))).toBe(step);
});

test("a clock may be off by one step, and no more", () => {
  const steps = [-60, -30, 0, 30, 60].map((drift) => stepOfCode(SECRET, "005924", at(1234567890 + drift)));
  expect(steps).toEqual([undefined, 0x273ef07, 0x273ef07, 0x273ef07, undefined]);
});

test.each(["", "5924", "0005924", "00592é"])("%j is no code", (code) => {
  expect(stepOfCode(SECRET, code, at(1234567890))).toBeUndefined();
});

test("the URI names the issuer and the account, whatever they hold", () => {
  const secret = newTotpSecret();
  const uri = new URL(otpauthUri(secret, "R&D: Lab", "a+b@example.com"));
  expect(decodeURIComponent(uri.pathname)).toBe("/R&D  Lab:a+b@example.com");
  expect(Object.fromEntries(uri.searchParams)).toMatchObject({
    secret,
    issuer: "R&D  Lab",
    digits: "6",
    period: "30",
  });
});
