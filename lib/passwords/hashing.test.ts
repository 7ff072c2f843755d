import * as argon2 from "@node-rs/argon2";
import { expect, test, vi } from "vitest";
import { setRuntime } from "@/lib/platform/runtime";
import { hashPassword, isVerifiableHash, verifyPassword } from "./hashing";

vi.mock("@node-rs/argon2", { spy: true });
setRuntime({ singletons: new Map() });

test("a missing account costs a real verification, with the parameters of a stored hash", async () => {
  const parametersOf = (hash) => hash.split("$").slice(0, 4);
  expect(await verifyPassword(undefined, "any password")).toBe(false);
  const [[decoy]] = argon2.verify.mock.calls;
  expect(await argon2.verify(decoy, "any password")).toBe(false);
  expect(parametersOf(decoy)).toEqual(parametersOf(await hashPassword("any password")));
});

test("PBKDF2 agrees with the test vector of RFC 6070", async () => {
  const key = Buffer.from("4b007901b765489abead49d926f721d065a429c1", "hex").toString("base64");
  const hash = `$pbkdf2$i=4096$${btoa("salt")}$${key}`;
  expect(isVerifiableHash(hash)).toBe(true);
  expect([await verifyPassword(hash, "password"), await verifyPassword(hash, "Password")]).toEqual([
    true,
    false,
  ]);
});

test("Argon2's costs can come in any order", async () => {
  const hash = (await hashPassword("any password")).replace("t=2,p=1", "p=1,t=2");
  expect([isVerifiableHash(hash), await verifyPassword(hash, "any password")]).toEqual([true, true]);
});

test.each([
  "$pbkdf2-sha256$i=2000001",
  "$pbkdf2-sha256$i=0",
  "$pbkdf2-md5$i=1000",
  "$argon2id$v=19$m=262145,t=2,p=1",
  "$argon2id$v=19$m=19456,t=0,p=1",
  "$argon2id$v=19$m=1,t=2,p=1",
  "$argon2id$v=19$m=19456,t=2,t=2",
])("%s costs too much, or could never match", (start) => {
  expect(isVerifiableHash(`${start}$${"A".repeat(22)}$${"A".repeat(43)}`)).toBe(false);
});
