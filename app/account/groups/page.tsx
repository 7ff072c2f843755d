import { Boxes } from "lucide-react";
import { ActionLink, Panel, Row } from "@/components/account/panel";
import { accessOf, covers } from "@/lib/groups/membership";
import { hostedWording } from "../../page-context";
import { requireSignIn } from "../../require-sign-in";
import { PortalPage } from "../portal-page";

export default async function GroupsPage() {
  const { self } = await requireSignIn();
  const { t } = await hostedWording();
  const { memberships } = await accessOf(self.user.id);
  return (
    <PortalPage page="groups">
      {memberships.length === 0 && (
        <Panel title={t("portal.groups.emptyTitle")} description={t("portal.groups.emptyBody")} />
      )}
      <ul className="panel empty:hidden *:first:border-t-0">
        {memberships.map(({ slug, type, name, role, permissions }) => (
          <Row key={slug} icon={<Boxes aria-hidden />} title={name} facts={[role]}>
            {covers(permissions, `${type}:members:manage`) && (
              <ActionLink
                href={`/account/groups/manage?group=${slug}`}
                label={t("portal.groups.manage")}
                about={name}
              />
            )}
          </Row>
        ))}
      </ul>
    </PortalPage>
  );
}
