// Pages and routes reload as they change. A change to server/, or to a job, needs a restart.
import { buildCommand, install } from "./ready.js";

install();
await buildCommand();
process.argv.splice(2, 0, "start", "--dev");
await import("../dist/portico.js");
