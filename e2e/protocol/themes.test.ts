import { expect, test } from "vitest";
import { dataOf, newAddress, visitor } from "../support/accounts.js";
import { authorization, newClient, newUser } from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";

const { portico, inbox } = await serveWithInbox();

const SVG = '<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>';
const newTheme = async (fields) =>
  dataOf(await portico.admin("POST", "/themes", { name: "Brand", ...fields }));
const uploadUrl = (fields) =>
  portico.admin("POST", "/assets/upload-url", {
    kind: "theme_logo",
    fileName: "logo.svg",
    contentType: "image/svg+xml",
    sizeBytes: SVG.length,
    ...fields,
  });
const put = async (url, body) => (await fetch(url, { method: "PUT", body })).status;
const loginPage = async (client, overrides) =>
  (await visitor(portico).open(authorization(client, overrides).path)).html;

test("an upload address takes one image, of the size that was named", async () => {
  const { uploadUrl: url, cdnUrl } = dataOf(await uploadUrl());
  expect(await put(cdnUrl, SVG)).toBe(403);
  expect(await put(url.replace("?", "x?"), SVG)).toBe(403);
  expect(await put(url, `${SVG} `)).toBe(413);
  expect(await put(url, "<html></html>")).toBe(400);
  expect((await fetch(cdnUrl)).status).toBe(404);
  expect((await Promise.all([put(url, SVG), put(url, SVG)])).sort()).toEqual([200, 409]);

  const image = await fetch(cdnUrl);
  expect(await image.text()).toBe(SVG);
  expect(image.headers.get("content-type")).toBe("image/svg+xml");
  expect(image.headers.get("content-security-policy")).toMatch(/default-src 'none'.*sandbox/);
  expect((await newTheme({ logo: cdnUrl })).logo).toBe(new URL(cdnUrl).pathname);
  expect((await uploadUrl({ sizeBytes: 2 * 1024 * 1024 + 1 })).error.fields).toHaveProperty("sizeBytes");
});

test("invalid input is reported by field, and stores nothing", async () => {
  const before = await portico.admin("GET", "/themes");
  const wrong = { name: "Bad", light: { accent: "red;}" }, radius: 99, customCss: '@import "a.css";' };
  expect(Object.keys((await portico.admin("POST", "/themes", wrong)).error.fields).sort()).toEqual([
    "customCss",
    "light.accent",
    "radius",
  ]);
  const outside = await portico.admin("POST", "/themes", { name: "Bad", logo: "https://example.com/a.png" });
  expect(outside.error.fields).toHaveProperty("logo");
  expect((await portico.admin("GET", "/themes")).data).toEqual(before.data);
});

test("a client's pages and mail have its theme, and the others the default", async () => {
  const title = "<b>{app}</b> isn't {far}";
  const own = await newTheme({ light: { accent: "#0a7d55" }, wording: { en: { login: { title } } } });
  const standard = await newTheme({ isDefault: true, light: { accent: "#B03" } });
  const [themed, plain] = [
    await newClient(portico, { name: "Wiki", themeId: own.id }),
    await newClient(portico),
  ];

  const page = await loginPage(themed);
  expect(page).toContain("--accent:#0a7d55");
  expect(page).toContain("<h1>&lt;b&gt;Wiki&lt;/b&gt; isn&#x27;t {far}</h1>");
  expect(await loginPage(themed, { ui_locales: "de" })).not.toContain("{far}");
  expect(await loginPage(plain)).toContain("--accent:#bb0033");
  expect(await loginPage(plain, { redirect_uri: "https://unregistered.example/" })).toContain(
    "--accent:#bb0033",
  );
  expect(dataOf(await visitor(portico).auth(`GET theme?client_slug=${themed.slug}`)).id).toBe(own.id);

  const { email } = await newUser(portico);
  await visitor(portico).auth("POST email/password-reset-request", { email, clientSlug: themed.slug });
  expect((await inbox.take(email)).mail.html).toContain("background:#0a7d55");

  await portico.admin("PUT", `/themes/${own.id}`, { light: { accent: "#123456" } });
  expect(await loginPage(themed)).toContain("--accent:#123456");
  expect((await portico.admin("DELETE", `/themes/${own.id}`)).status).toBe(409);
  expect((await portico.admin("DELETE", `/themes/${standard.id}`)).status).toBe(200);
  expect(await loginPage(plain)).not.toContain("--accent:");
});

test("one theme is the default, a copy is not, and low contrast is a warning", async () => {
  await Promise.all([newTheme({ isDefault: true }), newTheme({ isDefault: true })]);
  const defaults = dataOf(await portico.admin("GET", "/themes")).filter(({ isDefault }) => isDefault);
  expect(defaults).toMatchObject([{ warnings: [] }]);
  await portico.admin("PUT", `/themes/${defaults[0].id}`, { light: { text: "#dddddd" } });
  expect(dataOf(await portico.admin("POST", `/themes/${defaults[0].id}/duplicate`))).toMatchObject({
    name: "Brand (copy)",
    isDefault: false,
    warnings: [expect.stringMatching(/^Text on the card has a contrast of 1\.\d in light/)],
  });
});

test("a test mail is sent unless it is only previewed", async () => {
  const { id: themeId } = await newTheme({ light: { accent: "#0a7d55" } });
  const request = { themeId, recipientEmail: newAddress(), emailConcept: "invitation" };
  const preview = dataOf(await portico.admin("POST", "/email-test", { ...request, previewOnly: true }));
  expect(preview).toMatchObject({ sent: false, html: expect.stringContaining("#0a7d55") });
  await portico.admin("POST", "/email-test", request);
  expect(await inbox.rest(portico, request.recipientEmail)).toMatchObject([{ subject: preview.subject }]);
});
