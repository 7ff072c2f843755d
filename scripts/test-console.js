import { ensureChromium } from "./chromium.js";
import { ready, run } from "./ready.js";

await ready();
process.env.CHROMIUM_PATH = ensureChromium();
run("playwright", ["test", "--project", "console"], { shown: true });
