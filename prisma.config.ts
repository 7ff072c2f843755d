import { defineConfig } from "prisma/config";

export default defineConfig({
  schema: "prisma/schema",
  migrations: { path: "prisma/migrations" },
  // Only writing a migration needs a database; `prisma generate` never connects.
  datasource: { url: process.env.DATABASE_URL ?? "postgresql://localhost/portico" },
});
