// The `portico` command of a checkout. It runs in this process, so that signals reach it.
import { ready } from "./ready.js";

await ready();
await import("../dist/portico.js");
