import { expect, test } from "vitest";
import { Agent } from "../support/agent.js";
import { PASSWORD, random, times } from "../support/flows.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico();
const owner = (index) => ({ name: "Owner", email: `owner-${index}@example.com`, password: PASSWORD });
const users = async () => (await portico.admin("GET", "/users")).data;

test("/setup works with its token only, and once", async () => {
  const agent = new Agent(portico);
  expect(await users()).toEqual([]);
  expect((await agent.open("/")).text).toContain("Open your setup link");
  for (const token of ["", random()]) {
    expect((await agent.open(`/setup?token=${token}`)).document.querySelector("form")).toBe(null);
    await agent.post("/setup/submit", { token, ...owner(0) });
  }
  expect(await users()).toEqual([]);

  const firstLink = portico.setupLink;
  await portico.stop();
  await portico.start();
  const forms = [await agent.open(firstLink), await agent.open(portico.setupLink)];

  const refused = await agent.submit(forms[0], { ...owner(0), password: "short" });
  expect(refused.text).toContain("Use at least 12 characters");
  expect(refused.document.querySelector("[name=email]").getAttribute("value")).toBe(owner(0).email);

  const results = await times(8, (index) => new Agent(portico).submit(forms[index % 2], owner(index)));
  expect(results.filter(({ url }) => url.pathname === "/admin")).toHaveLength(1);
  expect(await users()).toMatchObject([{ role: "owner" }]);
  expect((await agent.open(firstLink)).text).toContain("already set up");

  await portico.stop();
  expect((await portico.start()).setupLink).toBeUndefined();
});
