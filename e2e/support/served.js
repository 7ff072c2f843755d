import { randomBytes } from "node:crypto";
import { afterAll, inject, onTestFinished } from "vitest";
import { openInbox } from "./inbox.js";
import { Install, query, SECRET, SHORT_LIVED } from "./install.js";

export async function newDatabase({ empty = false } = {}) {
  const name = `test_${randomBytes(6).toString("hex")}`;
  await query(inject("databaseUrl"), `CREATE DATABASE ${name} ${empty ? "" : "TEMPLATE migrated"}`);
  return new URL(name, inject("databaseUrl")).href;
}

/** A running Portico for one test file. */
export async function servePortico(env = {}) {
  const portico = await Install.create({
    env: { DATABASE_URL: await newDatabase(), PORTICO_SECRET: SECRET, ...env },
    command: SHORT_LIVED,
  });
  afterAll(() => portico.remove());
  return portico.start();
}

/** One that sends mail and SMS to `inbox`. `set` changes its settings for the test that is running. */
export async function serveWithInbox(settings = {}, env = {}) {
  const inbox = await openInbox();
  afterAll(() => inbox.close());
  const portico = await servePortico({ ...inbox.env, PORTICO_TRUSTED_PROXIES: "127.0.0.1, ::1", ...env });
  const { data: usual } = await portico.admin("PUT", "/settings", { smsEnabled: true, ...settings });
  async function set(changes) {
    onTestFinished(async () => {
      await portico.admin("PUT", "/settings", usual);
    });
    const answer = await portico.admin("PUT", "/settings", changes);
    if (answer.status !== 200) throw new Error(JSON.stringify(answer));
  }
  return { portico: Object.assign(portico, { inbox }), inbox, set };
}
