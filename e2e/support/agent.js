import { parse } from "node-html-parser";
import { CookieJar } from "tough-cookie";

/** A browser without JavaScript, over plain HTTP. It stops at the first address that is not the issuer's. */
export class Agent {
  jar = new CookieJar();

  constructor(portico, headers = {}) {
    this.portico = portico;
    this.headers = headers;
  }

  /** One request. It goes to the server's own port, as it would through a proxy. */
  async fetch(address, { headers, ...init } = {}) {
    const { issuer, url: server } = this.portico;
    const url = new URL(address, issuer);
    const response = await fetch(server + url.pathname + url.search, {
      ...init,
      redirect: "manual",
      headers: { cookie: await this.jar.getCookieString(url.href), ...this.headers, ...headers },
    });
    for (const cookie of response.headers.getSetCookie()) await this.jar.setCookie(cookie, url.href);
    return response;
  }

  /** Follows redirects. The result is a page, or has `left` set and the address at which the app would be called. */
  async open(address, init) {
    const url = new URL(address, this.portico.issuer);
    const response = await this.fetch(url, init);
    const html = await response.text();
    const location = response.headers.get("location");
    if (location) {
      const next = new URL(location, url);
      if (next.origin === this.portico.issuer) return this.open(next);
      return { left: true, url: next, location, params: Object.fromEntries(next.searchParams), response };
    }
    const document = parse(html);
    const text = document.querySelector("main")?.textContent;
    return { left: false, url, status: response.status, html, document, text, response };
  }

  post(address, fields, headers = { origin: this.portico.issuer }) {
    return this.open(address, { method: "POST", body: new URLSearchParams(fields), headers });
  }

  /** Fills in the page's login form, or else its first, and sends it. */
  submit(page, fields = {}, action) {
    const form = page.document.querySelector("form#login") ?? page.document.querySelector("form");
    return this.post(action ?? form.getAttribute("action"), { ...hiddenFields(form), ...fields });
  }

  async json(method, path, body, headers = { origin: this.portico.issuer }) {
    const init = {
      method,
      body: JSON.stringify(body),
      headers: { "content-type": "application/json", ...headers },
    };
    const response = await this.fetch(path, init);
    return { status: response.status, headers: response.headers, ...(await response.json()) };
  }

  /** A call under /api/auth, which is a POST unless it names its method: `"GET me"`. */
  auth(call, body) {
    const [path, method = "POST"] = call.split(" ").reverse();
    return this.json(method, `/api/auth/${path}`, body);
  }

  signIn({ email, password }) {
    return this.json("POST", "/api/auth/sign-in/email", { email, password });
  }

  async isSignedIn() {
    return (await this.json("GET", "/api/auth/security-state")).data.authenticated;
  }
}

export function hiddenFields(form) {
  const inputs = form.querySelectorAll("input[type=hidden]");
  return Object.fromEntries(inputs.map((input) => [input.getAttribute("name"), input.getAttribute("value")]));
}
