"use client";

import { useEffect, useState } from "react";
import { Field } from "../ui/field";
import { type Named, Person } from "../ui/person";
import { useFieldError } from "./api-form";
import { callAdmin, type Envelope } from "./use-admin-api";

const SHOWN = 5;
const TYPING_PAUSE_MS = 200;

export type PickedUser = Named & { id: string };

interface UserPickerProps {
  /** The form gets the user's id under this name. */
  name: string;
  label: string;
  /** The id of someone who is not to be offered. */
  except?: string;
  onPick?: (user: PickedUser | undefined) => void;
}

export function UserPicker({ name, label, except, onPick }: UserPickerProps) {
  const [search, setSearch] = useState("");
  const [found, setFound] = useState<Envelope<PickedUser[]>>();
  const [picked, setPicked] = useState<PickedUser>();
  const error = useFieldError(name);

  useEffect(() => {
    let isLatest = true;
    const timer = setTimeout(() => {
      void callAdmin<PickedUser[]>(
        "GET",
        `/users?${new URLSearchParams({ search, pageSize: String(SHOWN) })}`,
      ).then((answer) => isLatest && setFound(answer));
    }, TYPING_PAUSE_MS);
    return () => {
      isLatest = false;
      clearTimeout(timer);
    };
  }, [search]);

  function pick(user: PickedUser | undefined) {
    setPicked(user);
    onPick?.(user);
  }

  const users = found?.success ? found.data.filter(({ id }) => id !== except) : [];
  return (
    <div className="grid grid-cols-1 gap-2">
      <Field label={label} error={error ?? (found?.success === false ? found.error.message : undefined)}>
        {(control) => (
          <input
            {...control}
            type="search"
            autoComplete="off"
            maxLength={200}
            placeholder="Search by name or address"
            className="input"
            onChange={(event) => {
              setSearch(event.target.value);
              if (picked) pick(undefined);
            }}
            // Enter would send the form before anyone is picked.
            onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
          />
        )}
      </Field>
      {found?.success && users.length === 0 && <p className="text-small text-muted">Nobody matches.</p>}
      {found?.success && found.data.length === SHOWN && (
        <p className="text-small text-muted">These are the newest {SHOWN}. Search to find others.</p>
      )}
      {users.length > 0 && (
        <div role="radiogroup" aria-label="Matching users" className="choices">
          {users.map((user) => (
            <label key={user.id} className="has-checked:bg-accent-soft">
              <input
                type="radio"
                name={name}
                value={user.id}
                checked={picked?.id === user.id}
                onChange={() => pick(user)}
                className="size-4 shrink-0 accent-accent"
              />
              <Person person={user} />
            </label>
          ))}
        </div>
      )}
    </div>
  );
}
