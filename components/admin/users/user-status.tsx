import type { ManagedUser } from "@/lib/users/schema";
import { Badge } from "../../ui/badge";
import { LocalTime } from "../../ui/local-time";
import { Notice } from "../../ui/notice";
import { displayName } from "../../ui/person";

export const STATUS_NAMES = { active: "Active", inactive: "Inactive", banned: "Banned", deleted: "Deleted" };
const TONES = { active: "success", inactive: "neutral", banned: "warning", deleted: "neutral" } as const;

/** A merge, or a deletion by its holder, leaves an account without any name. */
export const nameOf = (user: ManagedUser) => displayName(user) || "Removed account";

export function UserStatus({ user: { status } }: { user: ManagedUser }) {
  return <Badge tone={TONES[status]}>{STATUS_NAMES[status]}</Badge>;
}

export function BanNotice({ user: { status, bannedUntil, banReason } }: { user: ManagedUser }) {
  if (status !== "banned") return null;
  return (
    <Notice tone="danger">
      <p className="font-medium">
        Banned until {bannedUntil ? <LocalTime date={bannedUntil} withTime /> : "an admin lifts the ban"}
      </p>
      {banReason && <p className="mt-0.5">{banReason}</p>}
    </Notice>
  );
}
