import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SECRET } from "../support/install.js";
import {
  audited,
  expectRefusal,
  expectStillWorking,
  installOn,
  populate,
  succeed,
} from "../support/operations.js";
import { newDatabase } from "../support/served.js";

const ROTATE = ["secret", "rotate"];
const NEW_SECRET = "another-secret-for-tests-0123456789ab";
const rotation = { PORTICO_NEW_SECRET: NEW_SECRET };

test("with an outside database, a running node carries on, and the next start needs the new secret", async () => {
  const portico = await (await installOn(await newDatabase())).start();
  const held = await populate(portico);
  const output = await succeed(portico, ROTATE, rotation);
  expect(output).toContain("On every node, set PORTICO_SECRET");
  expect(output).not.toContain(NEW_SECRET);
  expect((await portico.admin("GET", "/users")).status).toBe(200);
  expect(await succeed(portico, ROTATE, rotation)).toContain("has the new secret already");
  expect(await audited(portico, "secret.rotated")).toMatchObject([{ actorType: "system" }]);

  await portico.stop();
  await expectRefusal(portico, ["start"], /PORTICO_SECRET is wrong/);
  portico.env.PORTICO_SECRET = NEW_SECRET;
  await expectStillWorking(await portico.start(), held);
});

test("a rotation that is refused leaves the keys as they were", async () => {
  const portico = await installOn(await newDatabase());
  const keys = await portico.sql("SELECT * FROM vault_keys");
  await expectRefusal(portico, ROTATE, /Set PORTICO_NEW_SECRET/);
  await expectRefusal(portico, ROTATE, /32 characters/, { PORTICO_NEW_SECRET: "short" });
  await expectRefusal(portico, ROTATE, /the same as the current/, { PORTICO_NEW_SECRET: SECRET });
  await expectRefusal(portico, ROTATE, /PORTICO_SECRET is wrong/, {
    ...rotation,
    PORTICO_SECRET: `${SECRET}!`,
  });
  await expectRefusal(portico, [...ROTATE, NEW_SECRET], /too many arguments/, rotation);
  const empty = { ...rotation, DATABASE_URL: await newDatabase({ empty: true }) };
  await expectRefusal(portico, ROTATE, /no Portico data/, empty);
  expect(await portico.sql("SELECT * FROM vault_keys")).toEqual(keys);
});

test("with the embedded database, the file is replaced, and a crash on either side of the commit is mended", async () => {
  const portico = await (await installOn()).start();
  const held = await populate(portico);
  const [file, nextFile] = ["secret", "secret.next"].map((name) => join(portico.dataDir, name));
  const stored = () => fs.readFileSync(file, "utf8");
  const old = stored();

  const output = await succeed(portico, ROTATE);
  const rotated = stored();
  expect(rotated).not.toBe(old);
  expect(output).not.toContain(rotated.trim());
  expect(fs.statSync(file).mode & 0o777).toBe(0o600);
  await expectStillWorking(portico, held);

  // Before the commit: the database never got this one.
  fs.writeFileSync(nextFile, NEW_SECRET);
  await succeed(portico, ["migrate"]);
  expect([stored(), fs.existsSync(nextFile)]).toEqual([rotated, false]);

  // After the commit, and before the rename.
  fs.renameSync(file, nextFile);
  fs.writeFileSync(file, old);
  expect(await succeed(portico, ["doctor"])).toMatch(/ok +secret/);
  expect(stored()).toBe(old);
  await portico.stop();
  await portico.start();
  expect([stored(), fs.existsSync(nextFile)]).toEqual([rotated, false]);
  await expectStillWorking(portico, held);

  // The file follows even when the variable holds a copy of it.
  await succeed(portico, ROTATE, { ...rotation, PORTICO_SECRET: rotated });
  expect(stored().trim()).toBe(NEW_SECRET);
});
