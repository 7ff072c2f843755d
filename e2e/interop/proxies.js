// Debian's nginx and Caddy on loopback, each from a configuration in a temporary folder.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { waitFor } from "../support/install.js";

const NGINX_FOLDERS = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];

/** What goes around a site's configuration. `authority` is a file with the only certificate to trust. */
const PROXIES = {
  nginx: (site, file, authority) => ({
    command: ["/usr/sbin/nginx", "-p", ".", "-e", "stderr", "-c", file],
    configuration: `daemon off;
      master_process off;
      pid nginx.pid;
      events {}
      http {
        access_log off;
        ${NGINX_FOLDERS.map((name) => `${name}_temp_path ${name};`).join("\n")}
        ${site
          .replace("listen ", "listen 127.0.0.1:")
          .replaceAll("/etc/ssl/certs/ca-certificates.crt", (usual) => authority ?? usual)}
      }`,
  }),
  caddy: (site, file, authority) => ({
    command: ["/usr/bin/caddy", "run", "--adapter", "caddyfile", "--config", file],
    configuration: `{\n admin off\n default_bind 127.0.0.1\n}\n${site}`,
    env: { SSL_CERT_FILE: authority },
  }),
};

async function isListening(port) {
  const socket = connect(port, "127.0.0.1");
  const connected = await once(socket, "connect").catch(() => false);
  socket.destroy();
  return Boolean(connected);
}

export async function startProxy(name, port, site, authority) {
  const folder = fs.mkdtempSync(join(tmpdir(), `portico-${name}-`));
  const [file, logFile] = [join(folder, "proxy.conf"), join(folder, "error.log")];
  const { command, configuration, env } = PROXIES[name](site, file, authority);
  fs.writeFileSync(file, configuration);
  const log = fs.openSync(logFile, "a");
  const options = { cwd: folder, env: { HOME: folder, ...env }, stdio: ["ignore", log, log] };
  const server = spawn(command[0], command.slice(1), options);
  fs.closeSync(log);
  const exited = once(server, "exit");
  const proxy = {
    log: () => fs.readFileSync(logFile, "utf8"),
    async stop() {
      server.kill();
      await exited;
      fs.rmSync(folder, { recursive: true, force: true });
    },
  };
  try {
    await waitFor(() => {
      if (server.exitCode !== null) throw new Error(`${name} did not start:\n${proxy.log()}`);
      return isListening(port);
    }, name);
  } catch (error) {
    await proxy.stop();
    throw error;
  }
  return proxy;
}
