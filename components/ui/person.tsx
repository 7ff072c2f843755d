import { Avatar } from "./avatar";

export interface Named {
  name: string | null;
  email: string | null;
  phone?: string | null;
  username?: string | null;
  firstName?: string | null;
  lastName?: string | null;
}

export function displayName({ name, firstName, lastName, email, phone, username }: Named): string {
  return name ?? ([firstName, lastName].filter(Boolean).join(" ") || email || phone || username || "");
}

export function Person({ person }: { person: Named }) {
  const name = displayName(person);
  const address = person.email ?? person.phone ?? person.username;
  return (
    <span className="flex min-w-0 items-center gap-3 text-left">
      <Avatar name={name} />
      <span className="grid min-w-0">
        <span className="truncate font-medium">{name}</span>
        {name !== address && <span className="truncate text-small text-muted">{address}</span>}
      </span>
    </span>
  );
}
