import { Badge } from "../ui/badge";

export function StatusBadge({ isActive }: { isActive: boolean }) {
  return <Badge tone={isActive ? "success" : "warning"}>{isActive ? "Active" : "Inactive"}</Badge>;
}

export function MfaBadge({ isRequired }: { isRequired: boolean }) {
  return isRequired ? <Badge tone="success">Required</Badge> : "Optional";
}

export function WebhookBadge({ isActive, isFailing }: { isActive: boolean; isFailing: boolean }) {
  return isActive && isFailing ? <Badge tone="danger">Failing</Badge> : <StatusBadge isActive={isActive} />;
}
