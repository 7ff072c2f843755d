// What the SAML tests share. They run against a stand-in, which can answer wrongly. e2e/interop has a real provider.
import { expect, onTestFinished } from "vitest";
import { dataOf, visitor } from "./accounts.js";
import { newSlug } from "./admins.js";
import { newClient } from "./flows.js";
import { newSigningKey, openSamlProvider, postAnswer, requestIn } from "./saml-provider.js";
import { serveWithInbox } from "./served.js";
import { pressProvider } from "./upstream.js";

export const [KEY, OTHER_KEY] = [newSigningKey(), newSigningKey()];

export const newPerson = (more) => ({ nameId: newSlug(), email: `${newSlug()}@corp.example`, ...more });
export const me = async (agent) => (await agent.auth("GET me")).data;
export const replacing = (pattern, replacement) => (xml) => xml.replace(pattern, replacement);

/** A running Portico for one test file, with an app, and the steps that call it. */
export async function serveForSaml() {
  const { portico, inbox } = await serveWithInbox();
  const wiki = await newClient(portico);

  const audited = async (action) => dataOf(await portico.admin("GET", `/audit?action=${action}&limit=1`))[0];
  const lastFailure = async () => (await audited("sign_in.failed")).metadata;
  const create = (fields) =>
    portico.admin("POST", "/providers", { type: "saml", slug: newSlug(), ...fields });

  /** The steps of a sign-in with a provider that exists. It is deleted after the running test. */
  function using(idp, slug) {
    onTestFinished(async () => void (await portico.admin("DELETE", `/providers/${slug}`)));
    const press = async (agent, start = "/login") => pressProvider(agent, await agent.open(start), slug);
    const begin = async (agent, start) => requestIn(await press(agent, start));
    async function signIn(person, { agent = visitor(portico), start, ...changes } = {}) {
      const request = await begin(agent, start);
      const page = await postAnswer(agent, request, idp.answer(request, person, changes));
      return { agent, page, user: await me(agent) };
    }
    return {
      idp,
      press,
      begin,
      signIn,
      update: (fields) => portico.admin("PUT", `/providers/${slug}`, fields),
      /** Gives the private reason. */
      async refusalOf(person, changes) {
        expect((await signIn(person, changes)).user).toBeUndefined();
        const { method, reason } = await lastFailure();
        expect(method).toBe(slug);
        return reason;
      },
    };
  }

  /** From its metadata's address, unless `source` gives other fields. */
  async function addProvider(fields, source = ({ metadataUrl }) => ({ metadataUrl })) {
    const idp = await openSamlProvider(KEY);
    const provider = dataOf(await create({ jitProvisioning: true, ...source(idp), ...fields }));
    return { ...provider, ...using(idp, provider.slug) };
  }

  return { portico, inbox, wiki, addProvider, create, using, audited, lastFailure };
}
