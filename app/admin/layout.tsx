import type { ReactNode } from "react";
import { ConsoleShell } from "@/components/admin/console-shell";
import { consoleContext } from "./console-context";

export default async function ConsoleLayout({ children }: { children: ReactNode }) {
  const { tenant, session } = await consoleContext();
  return (
    <ConsoleShell tenantName={tenant.name} person={session}>
      {children}
    </ConsoleShell>
  );
}
