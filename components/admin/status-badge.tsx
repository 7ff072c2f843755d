import { Badge } from "../ui/badge";

export function StatusBadge({ isActive }: { isActive: boolean }) {
  return <Badge tone={isActive ? "success" : "warning"}>{isActive ? "Active" : "Inactive"}</Badge>;
}

export function MfaBadge({ isRequired }: { isRequired: boolean }) {
  return isRequired ? <Badge tone="success">Required</Badge> : "Optional";
}
