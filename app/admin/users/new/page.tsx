import { PageHeader } from "@/components/admin/page-parts";
import { CreationClosed } from "@/components/admin/users/creation-closed";
import { NewUserForm } from "@/components/admin/users/user-forms";
import { consoleContext, roleOptions } from "../../console-context";

export default async function NewUserPage() {
  const { tenant, actor } = await consoleContext("users:write");
  return (
    <>
      <PageHeader title="New user" back={{ href: "/admin/users", label: "All users" }} />
      {tenant.settings.signupMode === "closed" ? (
        <CreationClosed />
      ) : (
        <NewUserForm roles={await roleOptions(actor)} />
      )}
    </>
  );
}
