import { expect, test } from "vitest";
import { PasswordHash } from "./hashing";
import { NewPassword } from "./policy";

test.each([
  ["eleven char", false],
  ["twelve chars", true],
  ["😀".repeat(11), false],
  ["😀".repeat(1024), true],
  ["x".repeat(1025), false],
  ["PASSWORD1234", false],
])("password %#", (password, accepted) => {
  expect(NewPassword.safeParse(password).success).toBe(accepted);
});

test.each([
  "password12345",
  "ｐａｓｓｗｏｒｄ１２３４",
  "password1password1",
  "Password@123",
  "sunshine!2024",
  "Password123!",
  "sunshine2024",
  "dragondragon1",
  "111111111111",
  "1234567890123",
  "abcdefghijkl",
  " ".repeat(12),
])("%j is too common", (password) =>
  expect(NewPassword.safeParse(password).error.issues[0].params.code).toBe("password_too_common"),
);

test.each([
  "correct horse battery staple",
  "sunshine-on-a-tractor",
  "830571946203",
  "!?#)(%&*-_@;",
  "monkey8305719",
])("%j is not", (password) => {
  expect(NewPassword.safeParse(password).success).toBe(true);
});

test("an imported hash is accepted only at a cost that Portico can pay", () => {
  const argon2 = (memory) => `$argon2id$v=19$m=${memory},t=3,p=4$${"a".repeat(22)}$${"b".repeat(43)}`;
  const bcrypt = (cost) => `$2y$${cost}$${"a".repeat(53)}`;
  const hashes = [argon2(65_536), argon2(4_000_000), bcrypt(12), bcrypt(31), "plain text"];
  expect(hashes.map((hash) => PasswordHash.safeParse(hash).success)).toEqual([
    true,
    false,
    true,
    false,
    false,
  ]);
});
