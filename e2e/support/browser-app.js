// A single-page app on loopback that signs in with oidc-client-ts.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { newClient } from "./flows.js";
import { httpServer } from "./http-server.js";
import { ROOT } from "./install.js";

const LIBRARY = readFileSync(join(ROOT, "node_modules/oidc-client-ts/dist/browser/oidc-client-ts.min.js"));

const SCRIPTS = {
  "/": `manager.events.addUserSignedOut(() => show("Signed out elsewhere"));`,
  "/callback": `manager.signinRedirectCallback().then(() => location.replace("/"));`,
  "/silent": `manager.signinSilentCallback();`,
  "/bye": `manager.signoutRedirectCallback().then(({ userState }) => show("Goodbye " + userState));`,
  "/front-channel": `manager.removeUser();`,
};

function page(settings, script) {
  return `<!doctype html><title>App</title><h1>App</h1><script src="/library.js"></script><script>
    const show = (text) => (document.querySelector("h1").textContent = text);
    let store;
    // A browser that blocks third-party cookies keeps storage from a frame on another site too.
    try { store = localStorage; } catch { store = new oidc.InMemoryWebStorage(); }
    const userStore = new oidc.WebStorageStateStore({ store });
    const manager = new oidc.UserManager({ ...${JSON.stringify(settings)}, userStore, stateStore: userStore });
    ${script}
  </script>`;
}

/**
 * At `localhost` it is on the issuer's site, and at `127.0.0.1` on another. `logouts` has the query of each
 * front-channel request, which is answered once `beforeLogout` resolves.
 */
export async function browserApp(portico, { host = "127.0.0.1", monitorSession = false } = {}) {
  const app = { logouts: [], beforeLogout: () => undefined, close: () => server.close() };
  const server = await httpServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, app.origin);
    if (pathname === "/library.js") return response.setHeader("content-type", "text/javascript").end(LIBRARY);
    if (pathname === "/front-channel") {
      app.logouts.push(Object.fromEntries(searchParams));
      await app.beforeLogout();
    }
    const settings = {
      authority: portico.issuer,
      client_id: app.client.id,
      redirect_uri: `${app.origin}/callback`,
      silent_redirect_uri: `${app.origin}/silent`,
      post_logout_redirect_uri: `${app.origin}/bye`,
      monitorSession: monitorSession && pathname === "/",
      checkSessionIntervalInSeconds: 0.1,
    };
    response.setHeader("content-type", "text/html").end(page(settings, SCRIPTS[pathname] ?? ""));
  });
  app.origin = server.origin.replace("127.0.0.1", host);
  app.client = await newClient(portico, {
    clientType: "public",
    redirectUris: [`${app.origin}/callback`, `${app.origin}/silent`],
    postLogoutRedirectUris: [`${app.origin}/bye`],
    frontchannelLogoutUri: `${app.origin}/front-channel?from=portico`,
  });
  return app;
}
