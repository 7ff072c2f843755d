import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { AUDIT_ACTIONS } from "./catalogue";

test("docs/audit.md lists every action as the catalogue has it", () => {
  const manual = readFileSync(new URL("../../docs/audit.md", import.meta.url), "utf8");
  const rows = manual
    .slice(manual.indexOf("## Actions"))
    .split("\n")
    .filter((line) => line.startsWith("| `"))
    .map((line) => line.split(/\s*\|\s*/).slice(1, -1));
  expect(rows).toEqual(
    AUDIT_ACTIONS.map(({ action, description, targetType, outcome }) => [
      `\`${action}\``,
      description,
      targetType,
      outcome,
    ]),
  );
});
