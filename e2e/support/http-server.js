import { once } from "node:events";
import { createServer } from "node:http";

/** A server on loopback that stands in for an app. */
export async function httpServer(listener) {
  const server = createServer(listener);
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    origin: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
