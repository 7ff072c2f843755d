import type { ReactNode } from "react";
import { ConsoleShell } from "@/components/admin/console-shell";
import { mailRoute } from "@/lib/messages/channels";
import { consoleContext } from "./console-context";

export default async function ConsoleLayout({ children }: { children: ReactNode }) {
  const { tenant, session, actor } = await consoleContext();
  return (
    <ConsoleShell
      tenantName={tenant.name}
      person={session}
      hasMailbox={mailRoute(tenant) === "mailbox" && actor.permissions.includes("owners:write")}
    >
      {children}
    </ConsoleShell>
  );
}
