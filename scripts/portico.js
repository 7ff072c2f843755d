// The `portico` command of a checkout. It runs in this process, so that signals reach it.
import { ready } from "./ready.js";

// Without `--`, npm keeps these flags for itself, and a dry run would be a real one.
if (process.env.npm_config_dry_run === "true" || process.env.npm_config_tenant) {
  console.error(
    "portico: npm took a flag for itself. Put -- before the arguments: npm run portico -- apply FILE --dry-run",
  );
  process.exit(1);
}

await ready();
await import("../dist/portico.js");
