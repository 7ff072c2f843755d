"use client";

import { useState } from "react";
import type { ApiView } from "@/lib/apis/schema";
import { CheckList } from "../check-list";
import { Choice } from "../form-fields";

/** Where among the tenant's own APIs a key counts, and with which scopes. */
export function ApiFields({ apis }: { apis: ApiView[] }) {
  const [isLimited, setLimited] = useState(false);
  if (apis.length === 0) return null;
  const scopes = apis.flatMap((api) => api.scopes.map(({ name }) => [name, name] as const));
  return (
    <>
      <Choice
        name="apiLimit"
        value="limited"
        label="Limit to certain APIs"
        hint="Your other APIs then refuse it. So does the admin API, except for clients and groups picked above."
        onChange={({ target }) => setLimited(target.checked)}
      />
      {isLimited && (
        <CheckList
          name="api"
          legend="APIs"
          options={Object.fromEntries(apis.map(({ identifier, name }) => [identifier, name]))}
        />
      )}
      {scopes.length > 0 && (
        <CheckList
          name="scopes"
          legend="Scopes"
          hint="What it may do at your own APIs."
          options={Object.fromEntries(scopes)}
        />
      )}
    </>
  );
}
