// One PostgreSQL for the protocol tests. Each server gets a copy of a migrated database, which is seconds quicker
// than a cluster of its own.
import { Install, SECRET, SHORT_LIVED } from "./install.js";

export default async function setup(project) {
  const host = await (await Install.create({ command: SHORT_LIVED })).start();
  await host.skipDiskSyncs();
  await host.sql("CREATE DATABASE migrated");
  const { code, stderr } = await host.run(["migrate"], {
    DATABASE_URL: host.databaseUrl("migrated"),
    PORTICO_SECRET: SECRET,
  });
  if (code !== 0) {
    await host.remove();
    throw new Error(stderr);
  }
  project.provide("databaseUrl", host.databaseUrl());
  return () => host.remove();
}
