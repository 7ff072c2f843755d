import { Badge } from "../ui/badge";

export function StatusBadge({ isActive }: { isActive: boolean }) {
  return <Badge tone={isActive ? "success" : "warning"}>{isActive ? "Active" : "Inactive"}</Badge>;
}
