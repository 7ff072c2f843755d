import { describe, expect, test } from "vitest";
import { dataOf, visitor } from "../support/accounts.js";
import { fieldsOf, newSlug } from "../support/admins.js";
import * as flow from "../support/flows.js";
import { openSamlProvider, requestIn, SAML } from "../support/saml-provider.js";
import { KEY, newPerson, OTHER_KEY, replacing, serveForSaml } from "../support/saml-sign-in.js";

const { portico, addProvider, create, using, lastFailure } = await serveForSaml();

describe("metadata", () => {
  const fromFile = (edit) => (idp) => ({ metadataXml: edit(idp.metadata()) });
  const grouped = (xml) => `<EntitiesDescriptor xmlns="${SAML}:metadata">${xml}</EntitiesDescriptor>`;
  const twice = (xml) => grouped(xml.replace("urn:test:", "urn:other:") + xml);

  test("Portico's own is there before the provider's, and its request agrees with it", async () => {
    const provider = await addProvider({}, () => ({}));
    const xml = await (await fetch(provider.spEntityId)).text();
    expect(xml).toContain(`entityID="${provider.spEntityId}"`);
    expect(xml).toContain(`HTTP-POST" Location="${provider.callbackUrl}"`);
    expect(xml).not.toContain("NameIDFormat");
    expect((await visitor(portico).open("/login")).html).not.toContain(provider.slug);
    expect((await fetch(`${portico.url}/saml/none/metadata`)).status).toBe(404);

    dataOf(await provider.update({ metadataXml: provider.idp.metadata() }));
    const arrival = await provider.press(visitor(portico));
    expect(arrival.location).toContain(`${provider.idp.ssoUrl}&`);
    expect(requestIn(arrival)).toMatchObject({ issuer: provider.spEntityId, acsUrl: provider.callbackUrl });
    // Bindings §3.4.3.
    expect(requestIn(arrival).state.length).toBeLessThanOrEqual(80);
  });

  test.each([
    [
      "a BOM and CRLF",
      (xml) => `\uFEFF<?xml version="1.0" encoding="utf-8"?>\n${xml}\n`.replaceAll("\n", "\r\n"),
    ],
    ["a blank line and a comment first", (xml) => `\n<?xml version="1.0"?><!-- Saved -->${xml}`],
    ["an EntitiesDescriptor", (xml) => grouped(`<EntityDescriptor entityID="urn:an-app"/>${xml}`)],
    ["one within another", (xml) => grouped(grouped(xml))],
    ["a key with no use", replacing(' use="signing"', "")],
  ])("a file may have %s", async (_, edit) => {
    const provider = await addProvider({}, fromFile(edit));
    expect((await provider.signIn(newPerson())).user).toBeDefined();
  });

  test.each([
    ["has a DOCTYPE", (xml) => `<!DOCTYPE r [<!ENTITY a "a">]>${xml}`],
    ["is not well-formed", (xml) => xml.slice(0, 60)],
    ["describes no identity provider", (xml) => xml.replaceAll("IDPSSO", "SPSSO")],
    ["describes several", twice],
    ["has no signing certificate", replacing('"signing"', '"encryption"')],
    ["has no https sign-on address", replacing("HTTP-Redirect", "SOAP")],
    ["has no https sign-on address", (xml) => xml.replaceAll("http://127.0.0.1", "http://idp.example")],
  ])("is refused, as a file and at an address, if it %s (%#)", async (words, edit) => {
    const idp = await openSamlProvider(KEY);
    const metadataXml = edit(idp.metadata());
    idp.metadata = () => metadataXml;
    for (const fields of [{ metadataXml }, { metadataUrl: idp.metadataUrl }])
      expect((await create(fields)).error.fields).toMatchObject({
        [Object.keys(fields)[0]]: { message: expect.stringContaining(words) },
      });
  });

  test("over 256 KiB is not read", async () => {
    const provider = await addProvider();
    const metadataXml = provider.idp.metadata() + " ".repeat(256 * 1024);
    provider.idp.metadata = () => metadataXml;
    expect(fieldsOf(await create({ metadataXml }))).toEqual(["metadataXml"]);
    expect(dataOf(await portico.admin("POST", `/providers/${provider.id}/test`)).ok).toBe(false);
  });

  test("entityId picks one of several, also at a new address, and must be among them", async () => {
    const provider = await addProvider();
    const { idp } = provider;
    const xml = twice(idp.metadata());
    idp.metadata = () => xml;
    expect(dataOf(await provider.update({ metadataUrl: `${idp.metadataUrl}?all` })).entityId).toBe(
      idp.entityId,
    );
    expect(fieldsOf(await provider.update({ entityId: "urn:mistyped" }))).toEqual(["metadataUrl"]);
    expect((await provider.signIn(newPerson())).user).toBeDefined();
  });

  test("another provider inherits no links, at a new address or at the same one", async () => {
    const [provider, other] = [await addProvider(), await openSamlProvider(OTHER_KEY)];
    await provider.signIn(newPerson());
    for (const fields of [{ metadataUrl: other.metadataUrl }, { metadataXml: other.metadata() }])
      expect(fieldsOf(await provider.update(fields))).toEqual(["keepLinkedAccounts"]);
    Object.assign(provider.idp, { entityId: other.entityId, keys: other.keys });
    expect(await provider.refusalOf(newPerson())).toBe("signature_invalid");
  });

  test("a new certificate at its address is found at first use, the old one stops counting, and forgeries cause no more fetches", async () => {
    const provider = await addProvider();
    const { idp } = provider;
    await provider.signIn(newPerson());
    Object.assign(idp, { keys: [OTHER_KEY], fetches: 0 });
    for (const { user } of await flow.times(4, () => provider.signIn(newPerson())))
      expect(user).toBeDefined();
    expect(await provider.refusalOf(newPerson(), { key: KEY })).toBe("signature_invalid");
    expect(idp.fetches).toBe(1);
  });

  test("either of two certificates that were given may sign", async () => {
    const provider = await addProvider({}, ({ entityId, ssoUrl }) => ({
      entityId,
      ssoUrl,
      signingCertificates: KEY.cert + OTHER_KEY.cert,
    }));
    for (const key of [KEY, OTHER_KEY])
      expect((await provider.signIn(newPerson(), { key })).user).toBeDefined();
    dataOf(await provider.update({ signingCertificates: OTHER_KEY.cert }));
    expect(await provider.refusalOf(newPerson())).toBe("signature_invalid");
  });

  test("an address that is down is saved with a warning, and fails sign-ins only until it has answered once", async () => {
    const provider = await addProvider({}, (idp) => ({
      metadataUrl: Object.assign(idp, { status: 503 }).metadataUrl,
    }));
    expect(provider.discoveryError).toContain("503");
    expect((await provider.press(visitor(portico))).text).toContain("did not answer properly");
    expect((await lastFailure()).reason).toBe("provider_unreachable");

    provider.idp.status = 200;
    await provider.begin(visitor(portico));
    provider.idp.close();
    expect(await provider.refusalOf(newPerson(), { key: OTHER_KEY })).toBe("signature_invalid");
    expect((await provider.signIn(newPerson())).user).toBeDefined();
    expect(dataOf(await portico.admin("POST", `/providers/${provider.id}/test`)).checks).toMatchObject([
      { name: "metadata", status: "failed" },
    ]);
  });

  test.each([
    ["metadataUrl", ({ metadataUrl }) => ({ metadataUrl })],
    ["metadataXml", fromFile(String)],
  ])("a manifest sets one up by %s, and changes nothing again or from its export", async (_, source) => {
    const [idp, slug] = [await openSamlProvider(KEY), newSlug()];
    const manifest = JSON.stringify({
      providers: [{ type: "saml", slug, jitProvisioning: true, ...source(idp) }],
    });
    const apply = async (text) => (await portico.run(["apply", portico.write("saml.yaml", text)])).stdout;
    expect(await apply(manifest)).toContain(`create provider ${slug}`);
    expect(idp.fetches).toBe(0);
    expect((await using(idp, slug).signIn(newPerson())).user).toBeDefined();
    for (const text of [manifest, (await portico.run(["export"])).stdout])
      expect(await apply(text)).toBe("Nothing to change.\n");
  });
});
