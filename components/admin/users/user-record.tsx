import type { ManagedUser } from "@/lib/users/schema";
import { CopyValue } from "../../ui/copy-button";
import { LocalTime } from "../../ui/local-time";
import { Facts, Section } from "../page-parts";

export function UserRecord({ user }: { user: ManagedUser }) {
  return (
    <Section title="Record">
      <Facts
        facts={{
          "User ID": <CopyValue value={user.id} what="user ID" />,
          "Last sign-in": user.lastSignInAt ? <LocalTime date={user.lastSignInAt} withTime /> : "Never",
          Created: <LocalTime date={user.createdAt} withTime />,
          ...(user.deletedAt && { Deleted: <LocalTime date={user.deletedAt} withTime /> }),
        }}
      />
    </Section>
  );
}
