import type { Server } from "node:http";
import { Server as TcpServer } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";

const QUIET_MS = 250;

/** The length of Node.js's queue of connections. */
const BACKLOG = 511;

/** Closing the port resets the connections that still queue for it, and each turn of the event loop may take only one. */
async function acceptQueued(server: Server): Promise<void> {
  let accepted = 0;
  server.on("connection", () => accepted++);
  await nextTurn();
  for (let seen = -1; seen < accepted && accepted < BACKLOG; await nextTurn()) seen = accepted;
}

/**
 * Resolves when the last connection has ended. `server.close()` would cut idle ones at once, while a proxy's next
 * request may be on its way, and no proxy repeats a POST. So the proxy is asked to close them, until it goes quiet.
 */
export async function drain(server: Server): Promise<void> {
  await acceptQueued(server);
  let isQuiet = true;
  server.prependListener("request", (_, response) => {
    isQuiet = false;
    response.setHeader("connection", "close");
  });
  function closeIfQuiet() {
    if (isQuiet) server.closeIdleConnections();
    isQuiet = true;
  }
  // Timers run before sockets are read, so after a stall a connection with an unread request would look idle.
  const closingIdle = setInterval(() => setImmediate(closeIfQuiet), QUIET_MS);
  await new Promise((resolve) => TcpServer.prototype.close.call(server, resolve));
  clearInterval(closingIdle);
}
