import type { ReactNode } from "react";
import { DiscoveryMemory } from "@/components/admin/providers/discovery-notice";

export default function ProvidersLayout({ children }: { children: ReactNode }) {
  return <DiscoveryMemory>{children}</DiscoveryMemory>;
}
