import { Avatar } from "./avatar";

interface Named {
  name: string | null;
  email: string | null;
  firstName?: string | null;
  lastName?: string | null;
}

export function displayName({ name, firstName, lastName, email }: Named): string {
  return name ?? ([firstName, lastName].filter(Boolean).join(" ") || email || "");
}

export function Person({ person }: { person: Named }) {
  const name = displayName(person);
  return (
    <span className="flex min-w-0 items-center gap-3 text-left">
      <Avatar name={name} />
      <span className="grid min-w-0">
        <span className="truncate font-medium">{name}</span>
        {name !== person.email && <span className="truncate text-[13px] text-muted">{person.email}</span>}
      </span>
    </span>
  );
}
