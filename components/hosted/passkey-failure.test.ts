import { expect, test } from "vitest";
import { passkeyFailure } from "./passkey-failure";

test.each([
  ["NotAllowedError", "notAllowed"],
  ["InvalidStateError", "registered"],
  ["ConstraintError", "noVerification"],
  ["NotSupportedError", "unsupported"],
  ["SecurityError", "insecure"],
  ["UnknownError", "failed"],
  ["AbortError", undefined],
])("%s is explained as %s", (name, explanation) => {
  expect(passkeyFailure(new DOMException("", name))).toBe(explanation);
});
