"use client";

import { useState } from "react";
import type { ApiView } from "@/lib/apis/schema";
import { DAY, fromNow } from "@/lib/platform/clock";
import { FieldError } from "../../ui/field";
import { type FormValues, useFieldError } from "../api-form";
import { CheckList } from "../check-list";
import { CreateDialog } from "../create-dialog";
import { durationOptions } from "../duration";
import { Choice, SelectField, TextField } from "../form-fields";
import { Columns } from "../page-parts";
import { ApiFields } from "./api-fields";

const EXPIRIES = { ...durationOptions("In", [7 * DAY, 30 * DAY, 90 * DAY, 365 * DAY]), never: "Never" };

/** Names by id. */
type Names = Record<string, string>;

function keyBody({ text, all, checked }: FormValues) {
  const picked = (...types: string[]) => types.flatMap((type) => all(type).map((id) => ({ type, id })));
  const [managed, apis] = [picked("client", "group"), picked("api")];
  const hasEmptyLimit =
    (checked("resources") && managed.length === 0) || (checked("apiLimit") && apis.length === 0);
  return {
    name: text("name"),
    role: text("role"),
    expiresAt: text("expiresAt") === "never" ? null : fromNow(Number(text("expiresAt"))),
    // An empty list means no limit at all. Null is refused, so a limit with nothing picked makes no key.
    resources: hasEmptyLimit ? null : [...managed, ...apis],
    scopes: all("scopes"),
  };
}

interface Resources {
  clients: Names;
  groups: Names;
  apis: ApiView[];
}

function ResourceFields({ clients, groups, apis }: Resources) {
  const [isLimited, setLimited] = useState(false);
  return (
    <>
      <Choice
        name="resources"
        value="limited"
        label="Limit to certain clients and groups"
        hint="In the admin API, the role then holds for those alone. This sets no limit at your own APIs."
        onChange={({ target }) => setLimited(target.checked)}
      />
      {isLimited && (
        <Columns>
          <CheckList name="client" legend="Clients" options={clients} />
          <CheckList name="group" legend="Groups" options={groups} />
        </Columns>
      )}
      <ApiFields apis={apis} />
      <FieldError>
        {useFieldError("resources") && "Pick from 1 to 100 items, with at least one for each limit."}
      </FieldError>
    </>
  );
}

export function NewKeyDialog({
  roles,
  inEmptyList,
  ...resources
}: { roles: Names; inEmptyList?: boolean } & Resources) {
  return (
    <CreateDialog
      firstStep={inEmptyList && "Create your first key"}
      title="New API key"
      path="/api-keys"
      toBody={keyBody}
      submitLabel="Create key"
      success="API key created"
    >
      <TextField name="name" label="Name" hint="Say what will use it." required />
      <Columns>
        <SelectField
          name="role"
          label="Role"
          options={{ "": "Choose a role", ...roles }}
          defaultValue=""
          required
        />
        <SelectField name="expiresAt" label="Expires" options={EXPIRIES} defaultValue={90 * DAY} />
      </Columns>
      <ResourceFields {...resources} />
    </CreateDialog>
  );
}
