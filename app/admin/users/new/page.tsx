import { PageHeader } from "@/components/admin/page-parts";
import { NewUserForm } from "@/components/admin/users/user-forms";
import { consoleContext, roleOptions } from "../../console-context";

export default async function NewUserPage() {
  const { actor } = await consoleContext();
  return (
    <>
      <PageHeader title="New user" back={{ href: "/admin/users", label: "All users" }} />
      <NewUserForm roles={await roleOptions(actor)} />
    </>
  );
}
