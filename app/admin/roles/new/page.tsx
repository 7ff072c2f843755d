import { PageHeader } from "@/components/admin/page-parts";
import { RoleForm } from "@/components/admin/roles/role-form";
import { consoleContext } from "../../console-context";

export default async function NewRolePage() {
  const { actor } = await consoleContext("roles:write");
  return (
    <>
      <PageHeader title="New role" back={{ href: "/admin/roles", label: "All roles" }} />
      <RoleForm held={actor.permissions} />
    </>
  );
}
