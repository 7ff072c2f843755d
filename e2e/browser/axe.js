// Runs all of axe's default rules. AxeBuilder would send its 1.3 MB of source twice for every check, and
// bring back a description of every element that passed.
import fs from "node:fs";
import { createRequire } from "node:module";

const builder = createRequire(import.meta.url).resolve("@axe-core/playwright");
const SOURCE = fs.readFileSync(createRequire(builder).resolve("axe-core/axe.min.js"), "utf8");

async function loadAxe(frame) {
  if (await frame.evaluate("'axe' in window")) return;
  await frame.evaluate(`${SOURCE}; undefined`);
}

/** One line for each rule that the page breaks. */
export async function axeViolations(page) {
  // A frame that runs no scripts, or is being replaced, is left to the rules for its element.
  const inner = page.frames().filter((frame) => frame.parentFrame());
  await Promise.all([loadAxe(page), Promise.allSettled(inner.map(loadAxe))]);
  return page.evaluate(async () => {
    const { violations } = await globalThis.axe.run({ resultTypes: ["violations"] });
    return violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html)}`);
  });
}
