import fc from "fast-check";
import { expect, test } from "vitest";
import { generateVaultKeys, unlockVault } from "./vault";

const keys = generateVaultKeys("the secret");
const vault = unlockVault("the secret", keys);

test("what is sealed opens again, for the same context only, and not once altered", () => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme" }), fc.nat(), (text, position) => {
      const sealed = vault.seal("a", text);
      expect(unlockVault("the secret", keys).open("a", sealed)).toBe(text);
      expect(() => vault.open("b", sealed)).toThrow();
      const bytes = Buffer.from(sealed.slice(2), "base64url");
      bytes[position % bytes.length] ^= 1;
      expect(() => vault.open("a", `1.${bytes.toString("base64url")}`)).toThrow();
    }),
    { seed: 1 },
  );
});

test("another secret does not unlock it", () => {
  expect(() => unlockVault("another secret", keys)).toThrow();
});

test("a digest depends on the context and on the installation", () => {
  const other = unlockVault("the secret", generateVaultKeys("the secret"));
  expect(
    new Set([vault.keyedDigest("a", "x"), vault.keyedDigest("b", "x"), other.keyedDigest("a", "x")]).size,
  ).toBe(3);
});
