import { expect, test } from "vitest";
import { decodeText } from "./text-file";

const TEXT = "users:\n  - name: Café\n";

test.each([
  ["a byte-order mark", Buffer.from(`\uFEFF${TEXT}`)],
  ["Windows line ends", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
  ["UTF-16", Buffer.from(`\uFEFF${TEXT}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\uFEFF${TEXT}`, "utf16le").swap16()],
  ["UTF-16 without a mark", Buffer.from(TEXT, "utf16le")],
])("a file with %s reads as the clean one", (_, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

test("a legacy code page is refused with its line", () => {
  expect(() => decodeText(Buffer.from(TEXT, "latin1"))).toThrow("line 2 is not UTF-8");
});
