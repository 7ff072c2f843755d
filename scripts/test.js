import { ensureChromium } from "./chromium.js";
import { ready, run } from "./ready.js";

await ready();
process.env.CHROMIUM_PATH = ensureChromium();
run("vitest", ["run", "--project", "unit", "--project", "protocol"], { shown: true });
run("playwright", ["test", "--project", "hosted"], { shown: true });
