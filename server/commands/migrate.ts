import { withInstallation } from "../installation";
import type { CommandContext } from "./command";

export function migrate({ config }: CommandContext): Promise<void> {
  return withInstallation(config, { migrates: "always" }, ({ appliedMigrations }) => {
    for (const name of appliedMigrations) console.log(`Applied ${name}`);
    console.log("The database is up to date.");
  });
}
