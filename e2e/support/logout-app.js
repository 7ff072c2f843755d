// An app's back-channel logout endpoint, on loopback.
import { createRemoteJWKSet, jwtVerify } from "jose";
import { newClient } from "./flows.js";
import { httpServer } from "./http-server.js";
import { waitFor } from "./install.js";

/** Registers a client for it. Replace `answer` to have it fail, redirect or hang. */
export async function logoutApp(portico, fields = {}) {
  const keys = createRemoteJWKSet(new URL(`${portico.url}/api/oidc/jwks`));
  const app = {
    received: [],
    answer: (response) => response.end(),

    /** Waits for a request, and verifies its token as an app must. */
    async logout(index = 0) {
      const request = await waitFor(() => app.received[index], "a logout token", 30);
      const { payload, protectedHeader } = await jwtVerify(request.token, keys, {
        issuer: portico.issuer,
        audience: app.client.id,
        typ: "logout+jwt",
        requiredClaims: ["iat", "exp", "jti", "sub", "sid", "events"],
      });
      return { ...request, claims: payload, header: protectedHeader };
    },

    /** All that Portico has queued for it, sent or not. */
    deliveries: async (query = "") =>
      (await portico.admin("GET", `/clients/${app.client.id}/logouts?${query}`)).data,

    close: () => server.close(),
  };
  const server = await httpServer(async (request, response) => {
    const form = new URLSearchParams(Buffer.concat(await request.toArray()).toString());
    const { method, url, headers } = request;
    const token = form.get("logout_token");
    app.received.push({ method, url, headers, token, response, arrivedAt: performance.now() });
    app.answer(response);
  });
  const backchannelLogoutUri = `${server.origin}/logout?from=portico`;
  app.client = await newClient(portico, { backchannelLogoutUri, ...fields });
  return app;
}
