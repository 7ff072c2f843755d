import * as argon2 from "@node-rs/argon2";
import { expect, test, vi } from "vitest";
import { setRuntime } from "@/lib/platform/runtime";
import { hashPassword, verifyPassword } from "./hashing";

vi.mock("@node-rs/argon2", { spy: true });
setRuntime({ singletons: new Map() });

test("a missing account costs a real verification, with the parameters of a stored hash", async () => {
  const parametersOf = (hash) => hash.split("$").slice(0, 4);
  expect(await verifyPassword(undefined, "any password")).toBe(false);
  const [[decoy]] = argon2.verify.mock.calls;
  expect(await argon2.verify(decoy, "any password")).toBe(false);
  expect(parametersOf(decoy)).toEqual(parametersOf(await hashPassword("any password")));
});
