import type { ImportField } from "@/lib/import/headings";
import { Facts, Section } from "../../page-parts";

function Names({ names }: { names: ImportField[] }) {
  return (
    <span className="flex flex-wrap gap-1.5">
      {names.map((name) => (
        <code key={name} className="rounded-md bg-sunken px-1.5 py-0.5 text-ink">
          {name}
        </code>
      ))}
    </span>
  );
}

export function ImportHelp() {
  return (
    <>
      <Section title="Formats" description="People who already have an account are skipped, never changed.">
        <Facts
          facts={{
            CSV: "With a row of headings, as a spreadsheet saves it: commas, semicolons or tabs.",
            JSON: "A list of users, a Keycloak realm export, or an Auth0 export with one user a line.",
            Passwords: "Argon2, bcrypt and Keycloak’s PBKDF2 hashes keep working. Any other means a reset.",
          }}
        />
      </Section>
      <Section
        title="Columns"
        description="Common spellings count too, such as E-mail, Given name and Surname."
      >
        <Facts
          facts={{
            "At least one of": <Names names={["email", "username", "phone"]} />,
            Profile: (
              <Names
                names={[
                  "id",
                  "name",
                  "firstName",
                  "lastName",
                  "picture",
                  "locale",
                  "emailVerified",
                  "phoneVerified",
                ]}
              />
            ),
            Access: <Names names={["role", "groups", "entitlements", "isActive", "blocked"]} />,
            "Signing in": <Names names={["passwordHash", "password", "requirePasswordReset"]} />,
          }}
        />
      </Section>
    </>
  );
}
