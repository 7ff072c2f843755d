import { afterAll } from "vitest";
import { Install } from "./install.js";

/** A running Portico for one test file. */
export async function servePortico(env = {}) {
  const portico = await Install.create({ env });
  afterAll(() => portico.remove());
  return portico.start();
}
