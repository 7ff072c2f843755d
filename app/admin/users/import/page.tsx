import { PageHeader } from "@/components/admin/page-parts";
import { CreationClosed } from "@/components/admin/users/creation-closed";
import { ImportForm } from "@/components/admin/users/import/import-form";
import { ImportHelp } from "@/components/admin/users/import/import-help";
import { MAX_IMPORT_BYTES } from "@/lib/import/source";
import { consoleContext } from "../../console-context";

export default async function ImportPage() {
  const { tenant } = await consoleContext("users:write");
  return (
    <>
      <PageHeader
        title="Import users"
        description="From a spreadsheet, Keycloak or Auth0."
        back={{ href: "/admin/users", label: "All users" }}
      />
      {tenant.settings.signupMode === "closed" ? (
        <CreationClosed />
      ) : (
        <ImportForm maxBytes={MAX_IMPORT_BYTES} />
      )}
      <ImportHelp />
    </>
  );
}
