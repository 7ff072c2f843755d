import type { ReactNode } from "react";
import { ConsoleShell } from "@/components/admin/console-shell";
import { SECTIONS } from "@/components/admin/sections";
import { mayDo } from "@/lib/access/actor";
import { mailRoute } from "@/lib/messages/channels";
import { viewUser } from "@/lib/users/directory";
import { requireSignIn } from "../require-sign-in";
import { consoleContext } from "./console-context";

export default async function ConsoleLayout({ children }: { children: ReactNode }) {
  const { tenant, actor } = await consoleContext();
  const sections = SECTIONS.filter(({ permission }) => !permission || mayDo(actor, permission))
    .map(({ name }) => name)
    .filter((name) => name !== "Mailbox" || mailRoute(tenant) === "mailbox");
  return (
    <ConsoleShell
      tenantName={tenant.name}
      person={viewUser((await requireSignIn()).self.user)}
      sections={sections}
    >
      {children}
    </ConsoleShell>
  );
}
