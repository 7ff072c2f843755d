import fs from "node:fs";
import { expect, type Page } from "@playwright/test";
import { newCertificate } from "../support/binding.js";
import { httpServer } from "../support/http-server.js";
import { standInDirectory } from "../support/stand-in-directory.js";
import { openConsole } from "./console-steps.js";
import { button, expectAccessible, field, heading, link, test } from "./fixtures.js";

const ENTITY_ID = "https://sso.acme.example/saml";
const SSO_URL = "https://sso.acme.example/saml/sign-on";

function certificate(name: string, days: number) {
  const folder = test.info().outputPath();
  fs.mkdirSync(folder, { recursive: true });
  return newCertificate(folder, `/CN=${name}`, { days });
}

function metadata(...certificates: { der: string }[]) {
  const keys = certificates.map(
    ({ der }) => `<KeyDescriptor use="signing"><KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#">
      <X509Data><X509Certificate>${der}</X509Certificate></X509Data></KeyInfo></KeyDescriptor>`,
  );
  return `<EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="${ENTITY_ID}">
    <IDPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">${keys.join("")}
      <SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="${SSO_URL}"/>
    </IDPSSODescriptor></EntityDescriptor>`;
}

const itemsOf = (page: Page, name: string) => page.getByRole("list", { name }).getByRole("listitem");
const tabsOf = (page: Page) => page.getByRole("navigation", { name: "Tabs" }).getByRole("link");
const choose = (page: Page, name: string) => page.getByRole("radio", { name }).check();
const upload = (page: Page, xml: string) =>
  field(page, "Upload a metadata file").setInputFiles({
    name: "acme.xml",
    mimeType: "text/xml",
    buffer: Buffer.from(xml),
  });

async function startNew(page: Page, type: RegExp) {
  await link(page, "New provider").click();
  await page.getByRole("link", { name: type }).click();
  await expect(button(page, "Create provider")).toBeEnabled();
}

// The server goes on to other tests, whose login pages have no providers.
test.afterEach(async ({ portico }) => {
  for (const slug of ["acme-sso", "partner-sso", "company-directory", "gitlab", "github"])
    await portico.admin("DELETE", `/providers/${slug}`);
});

test("an admin connects SAML by its metadata URL, and requires it for a domain", async ({
  page,
  portico,
  context,
}) => {
  let published = metadata(certificate("Acme signing", 10));
  const upstream = await httpServer((_, response) => response.end(published));
  await portico.admin("POST", "/groups", { name: "Acme staff", slug: "acme-staff" });
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await openConsole(page, portico, "/admin/providers");
  await startNew(page, /^SAML/);
  await field(page, "Name").fill("Acme SSO");
  await button(page, "Copy ACS URL").click();
  const copied = await page.evaluate("navigator.clipboard.readText()");
  await expect(field(page, "Client ID")).toHaveCount(0);
  await field(page, "Metadata URL").fill(`${upstream.origin}/metadata`);
  await field(page, "Login domains").fill("acme.example");
  await field(page, "Create accounts just in time").check();
  await expectAccessible(page);
  await button(page, "Create provider").click();

  await expect(heading(page)).toHaveText("Acme SSO");
  await expect(tabsOf(page)).toHaveText(["Connection", "Who gets in", "Button"]);
  await expect(itemsOf(page, "Signing certificates")).toHaveText([/^Acme signingExpires soon/]);
  await expect(page.getByRole("term").filter({ hasText: "Provider’s entity ID" }).locator("+ dd")).toHaveText(
    ENTITY_ID,
  );
  await expect(page.getByRole("main")).not.toContainText(/issuer/i);
  published = metadata(certificate("Acme signing", 10), certificate("Acme next", 700));
  await button(page, "Test connection").click();
  await expect(itemsOf(page, "Checks")).toHaveText([/^Metadata.*Passed$/, /Passed$/]);
  await expect(itemsOf(page, "Signing certificates")).toHaveText([/Expires soon/, /^Acme nextValid/]);
  await expectAccessible(page);

  await link(page, "Who gets in").click();
  await field(page, "Require it for these domains").check();
  await field(page, "First name").fill("forename");
  await button(page, "Add a group mapping").click();
  await field(page, "Provider’s group of group mapping 1").fill("Acme Engineers");
  await field(page, "Target of group mapping 1").selectOption("Acme staff");
  await expectAccessible(page);
  await button(page, "Save changes").click();
  await expect
    .poll(async () => (await portico.admin("GET", "/providers/acme-sso")).data)
    .toMatchObject({
      callbackUrl: copied,
      entityId: ENTITY_ID,
      jitProvisioning: true,
      assumeEmailVerified: true,
      loginDomains: ["acme.example"],
      requiredForDomains: true,
      firstNameClaim: "forename",
      groupMappings: [{ from: "Acme Engineers", to: "acme-staff" }],
    });
  upstream.close();
});

test("a SAML provider waits for its metadata, takes a file, and gets a second certificate by hand", async ({
  page,
  portico,
}) => {
  const [first, second] = [certificate("First", 400), certificate("Second", 800)];
  await openConsole(page, portico, "/admin/providers");
  await startNew(page, /^SAML/);
  await field(page, "Name").fill("Partner SSO");
  await button(page, "Create provider").click();
  await expect(page.getByText("Nobody can sign in with it until you add its metadata")).toBeVisible();
  const own = await page.request.get(`${portico.issuer}/saml/partner-sso/metadata`);
  expect(await own.text()).toContain(`${portico.issuer}/saml/partner-sso/acs`);

  await choose(page, "File");
  await upload(page, "<html/>");
  await expect(page.getByText("acme.xml")).toBeVisible();
  await button(page, "Save changes").click();
  await expect(page.getByText("The metadata describes no identity provider.")).toBeVisible();
  await expectAccessible(page);
  await upload(page, metadata(first));
  await button(page, "Save changes").click();
  await expect(itemsOf(page, "Signing certificates")).toHaveText([/^FirstValid/]);

  await expect(field(page, "Sign-on URL")).toHaveValue(SSO_URL);
  await page.getByRole("textbox", { name: "Signing certificates" }).fill(first.cert + second.cert);
  await button(page, "Save changes").click();
  await expect(itemsOf(page, "Signing certificates")).toHaveText([/^First/, /^Second/]);
  await expectAccessible(page);

  await choose(page, "URL");
  await field(page, "NameID format").selectOption("Persistent");
  await button(page, "Save changes").click();
  await expect
    .poll(async () => (await portico.admin("GET", "/providers/partner-sso")).data)
    .toMatchObject({ nameIdFormat: expect.stringMatching(/persistent$/), ssoUrl: SSO_URL });
});

test("an admin connects Active Directory, corrects its password and looks someone up", async ({
  page,
  portico,
}) => {
  const password = " the reader's own ";
  const directory = await standInDirectory(password, {
    dn: "CN=Ana Silva,OU=Staff,DC=corp,DC=example",
    objectGUID: "0123456789abcdef",
    sAMAccountName: "asilva",
    displayName: "Ana Silva",
    mail: "ana@corp.example",
  });
  await openConsole(page, portico, "/admin/providers");
  await startNew(page, /^LDAP/);
  await choose(page, "OpenLDAP");
  await expect(field(page, "User filter")).toHaveValue(/inetOrgPerson/);
  await choose(page, "Active Directory");
  await field(page, "Server URL").fill(directory.url);
  await field(page, "Use StartTLS").uncheck();
  await field(page, "Bind DN").fill("portico@corp.example");
  await field(page, "Bind password").fill("wrong");
  await button(page, "Create provider").click();
  await expect(field(page, "Base DN")).toHaveAccessibleDescription("This field is required.");
  await field(page, "Base DN").fill("DC=corp,DC=example");
  await expectAccessible(page);
  await button(page, "Create provider").click();

  await expect(heading(page)).toHaveText("Company directory");
  await expect(tabsOf(page)).toHaveText(["Connection", "Who gets in", "Button"]);
  const checks = itemsOf(page, "Checks");
  await button(page, "Test connection").click();
  await expect(checks).toHaveText([/refused.*Failed$/]);
  await field(page, "Bind password").fill(password);
  await button(page, "Save changes").click();
  await expect(field(page, "Bind password")).toBeEmpty();
  await field(page, "Username to look up").fill("nobody");
  await button(page, "Test connection").click();
  await expect(checks).toHaveText([/Passed$/, /Passed$/, /finds no entry.*Failed$/]);
  await field(page, "Username to look up").fill("asilva");
  await button(page, "Test connection").click();
  await expect(checks.last()).toHaveText(/Ana Silva, ana@corp\.example.*Passed$/);
  await expectAccessible(page);

  await field(page, "Group base DN").fill("OU=Groups,DC=corp,DC=example");
  await button(page, "Save changes").click();
  await expect
    .poll(async () => (await portico.admin("GET", "/providers/company-directory")).data)
    .toMatchObject({
      hasSecret: true,
      startTls: false,
      userFilter: expect.stringContaining("(sAMAccountName={username})"),
      groupBaseDn: "OU=Groups,DC=corp,DC=example",
    });
  directory.close();
});

test("any other provider takes login domains, and a domain leads to only one", async ({ page, portico }) => {
  const add = async (type: string, fields = {}) =>
    (await portico.admin("POST", "/providers", { type, clientId: "portico", ...fields })).data;
  await add("gitlab", { loginDomains: ["taken.example"] });
  const { id } = await add("github");
  await openConsole(page, portico, `/admin/providers/${id}?tab=access`);
  await expect(button(page, "Save changes")).toBeEnabled();
  await field(page, "Login domains").fill("taken.example");
  await button(page, "Save changes").click();
  await expect(field(page, "Login domains")).toHaveAccessibleDescription(/leads to GitLab already/);
  await field(page, "Login domains").fill("free.example");
  await field(page, "Require it for these domains").check();
  await button(page, "Save changes").click();
  await expect
    .poll(async () => (await portico.admin("GET", `/providers/${id}`)).data)
    .toMatchObject({ loginDomains: ["free.example"], requiredForDomains: true });
});
