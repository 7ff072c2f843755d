// Each file was written by a release's `portico backup`, and holds the rows of the fixture of the same name.
// A signature covers its times, so they cannot be moved on: use only what never expires.
import fs from "node:fs";
import { join } from "node:path";
import { decodeJwt } from "jose";
import { expect, test } from "vitest";
import { allSealed } from "../support/audit.js";
import { signedInAgent, tokensFor } from "../support/flows.js";
import { installOn, succeed } from "../support/operations.js";
import { FIXTURES, readFixture } from "../support/releases.js";
import { newDatabase } from "../support/served.js";

const BACKUPS = join(FIXTURES, "backups");

async function verifiedEntries(portico) {
  return Number(/is intact: (\d+) sealed/.exec(await succeed(portico, ["audit", "verify"]))[1]);
}

test.each(fs.readdirSync(BACKUPS))(
  "%s restores, a user signs in, and the audit chain goes on",
  async (name) => {
    const { env, held, tables } = readFixture(name.replace(/\.backup$/, ".json"));
    const portico = await installOn(await newDatabase({ empty: true }), env);
    expect(await succeed(portico, ["restore", join(BACKUPS, name)])).toMatch(/^Restored \d+ rows/m);
    for (const [table, rows] of Object.entries(tables))
      expect((await portico.sql(`SELECT FROM ${table}`)).length, table).toBeGreaterThanOrEqual(rows.length);
    // The restore adds an entry of its own.
    const restored = tables.audit_entries.length + 1;
    expect(await verifiedEntries(portico)).toBe(restored);

    const agent = await signedInAgent(await portico.start(), held.user);
    expect(decodeJwt((await tokensFor(agent, held.client)).id_token).sub).toBe(held.subject);
    await allSealed(portico);
    expect(await verifiedEntries(portico)).toBeGreaterThan(restored);
  },
);
