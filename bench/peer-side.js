// oidc-provider with people who are signed in, as a side for the workloads.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { CALLBACK } from "../e2e/support/flows.js";
import { freePort, query, ROOT } from "../e2e/support/install.js";
import { load } from "./load.js";
import { authorizePath, SECRET } from "./workloads.js";

const PATHS = { authorize: "/auth", token: "/token", introspect: "/token/introspection", userinfo: "/me" };

/** Follows the redirects of a first sign-in to each client, and gives the person with their session's cookie. */
async function signIn(send, side, number) {
  const [id, host, jar] = [`person${number}`, side.nextHost(), new Map()];
  const cookie = () => [...jar].map((pair) => pair.join("=")).join("; ");
  for (const clientId of ["app", side.clientForLookups]) {
    let path = authorizePath(side, clientId, { login_hint: id });
    while (!path.startsWith(CALLBACK)) {
      const { headers } = await send({ method: "GET", path, headers: { host, cookie: cookie() } });
      for (const line of [headers["set-cookie"] ?? []].flat()) jar.set(...line.split(";")[0].split("="));
      path = headers.location.replace(`http://${host}`, "");
    }
  }
  return { id, host, email: `${id}@example.com`, cookie: `_session=${jar.get("_session")}` };
}

/** It gets a database of its own in Portico's PostgreSQL. */
export async function peerSide(portico, { people: count }) {
  await portico.sql("CREATE DATABASE peer");
  const port = await freePort();
  const env = {
    PORT: port,
    DATABASE_URL: portico.databaseUrl("peer"),
    CLIENT_SECRET: SECRET,
    PEOPLE: count,
    NODE_ENV: "production",
  };
  const child = spawn(process.execPath, [join(ROOT, "bench/peer.js")], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  process.once("exit", () => child.kill());
  await once(child.stdout, "data");

  const people = [];
  let turn = 0;
  const side = {
    port,
    paths: PATHS,
    clientForLookups: "opaque",
    nextHost: () => `localhost:${port}`,
    nextPerson: () => people[turn++ % count],
    pid: child.pid,
    analyze: () => query(env.DATABASE_URL, "ANALYZE"),
    stop: () => child.kill(),
  };
  await load(port, { count }, async (send, number) => people.push(await signIn(send, side, number)));
  await portico.sql("VACUUM ANALYZE", [], "peer");
  return side;
}
