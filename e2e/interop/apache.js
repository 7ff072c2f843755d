// Debian's Apache on loopback, from a configuration in a temporary folder.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { waitFor } from "../support/install.js";

const MODULES = ["mpm_event", "authn_core", "authz_core", "authz_user", "headers", "auth_openidc"];

/** Serves `/page`, under the directives in `site`. */
export async function startApache(port, site) {
  const folder = fs.mkdtempSync(join(tmpdir(), "portico-apache-"));
  const inFolder = (name) => join(folder, name);
  fs.mkdirSync(inFolder("public"));
  fs.writeFileSync(inFolder("public/page"), "Behind Apache");
  // Started by root, its workers run as nobody.
  for (const name of [".", "public", "public/page"]) fs.chmodSync(inFolder(name), 0o755);
  const configuration = [
    ...MODULES.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`),
    ...(process.getuid() === 0 ? ["User nobody", "Group nogroup"] : []),
    `Listen 127.0.0.1:${port}`,
    "ServerName 127.0.0.1",
    "DefaultRuntimeDir .",
    "PidFile apache.pid",
    "ErrorLog error.log",
    "DocumentRoot public",
    // Node's fetch always says `cors` here, for which the module answers 401 where a browser is redirected.
    "RequestHeader set Sec-Fetch-Mode navigate early",
    site,
  ];
  fs.writeFileSync(inFolder("apache.conf"), configuration.join("\n"));
  const log = fs.openSync(inFolder("error.log"), "a");

  // In a process group of its own, because Apache signals the whole group when it stops.
  const options = { detached: true, stdio: ["ignore", log, log] };
  const server = spawn("/usr/sbin/apache2", ["-d", folder, "-f", "apache.conf", "-DFOREGROUND"], options);
  fs.closeSync(log);
  const exited = once(server, "exit");
  const apache = {
    log: () => fs.readFileSync(inFolder("error.log"), "utf8"),
    async stop() {
      server.kill();
      await exited;
      fs.rmSync(folder, { recursive: true, force: true });
    },
  };
  try {
    await waitFor(() => {
      if (server.exitCode !== null) throw new Error(`Apache did not start:\n${apache.log()}`);
      return apache.log().includes("resuming normal operations");
    }, "Apache");
  } catch (error) {
    await apache.stop();
    throw error;
  }
  return apache;
}
