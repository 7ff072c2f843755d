import Link from "next/link";
import { ConfirmAction } from "@/components/admin/confirm-action";
import { Editable, PageHeader, Section } from "@/components/admin/page-parts";
import { RoleForm } from "@/components/admin/roles/role-form";
import { Avatar } from "@/components/ui/avatar";
import { Badge } from "@/components/ui/badge";
import { type Actor, holdsAllOf, mayDo } from "@/lib/access/actor";
import { getRole, type RoleView } from "@/lib/access/manage-roles";
import { consoleContext, loadItem } from "../../console-context";

function refusalOf(actor: Actor, role: RoleView): string | undefined {
  if (!mayDo(actor, "roles:write")) return "Your own role only reads this one";
  return holdsAllOf(actor, role) ? undefined : "This role holds more than yours";
}

export default async function RolePage({ params }: { params: Promise<{ id: string }> }) {
  const { actor } = await consoleContext("roles:read");
  const role = await loadItem(params, (key) => getRole(actor, key));
  const refusal = refusalOf(actor, role);
  return (
    <>
      <PageHeader
        title={role.name}
        back={{ href: "/admin/roles", label: "All roles" }}
        picture={<Avatar name={role.name} size="large" square />}
        description={
          <>
            {role.description}
            {role.builtIn && <Badge>Built in</Badge>}
          </>
        }
        action={
          mayDo(actor, "users:read") && (
            <Link href={`/admin/users?role=${role.key}`} prefetch={false} className="button button-secondary">
              See who has it
            </Link>
          )
        }
      />
      <Editable refusal={refusal}>
        <RoleForm role={role} held={actor.permissions} />
        {!refusal && !role.builtIn && (
          <Section title="Danger zone">
            <ConfirmAction
              method="DELETE"
              path={`/roles/${role.key}`}
              label="Delete role"
              question={`Delete ${role.name}?`}
              consequence="A role can be deleted once no user, client or API key has it. Invitations that name it then make members."
              success="Role deleted"
              next="/admin/roles"
            />
          </Section>
        )}
      </Editable>
    </>
  );
}
