import { Link2, UserRound } from "lucide-react";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { ActionForm, ActionLink, Panel, Row } from "@/components/account/panel";
import { HostedForm, TextInput } from "@/components/hosted/form";
import { Field } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { displayName } from "@/components/ui/person";
import { listMembers } from "@/lib/groups/members";
import { rolesOf } from "@/lib/groups/membership";
import { asGroupMember, holdsGroupRole, mayInGroup } from "@/lib/groups/steward";
import type { Fields } from "@/lib/http/hosted-form";
import { listGroupLinks } from "@/lib/invitations/group-links";
import { allowsInvitedSignUp } from "@/lib/invitations/invitation";
import { isDomainError } from "@/lib/platform/errors";
import { PageQuery } from "@/lib/platform/paging";
import { tenantUrl } from "@/lib/tenants/tenant";
import { hostedWording, pageContext } from "../../../page-context";
import { requireSignIn } from "../../../require-sign-in";
import { PortalPage } from "../../portal-page";
import { newGroupLink } from "../../submit/group-forms";

const PAGE_SIZE = 50;

/** A group, for a member who may manage its members. */
export default async function ManageGroupPage() {
  const { tenant, query } = await pageContext();
  const { self } = await requireSignIn();
  const { t, typed, errorFor } = await hostedWording();
  const find = asGroupMember(self, query.group ?? "");
  const steward = await find().catch((error: unknown) => {
    if (!isDomainError(error)) throw error;
  });
  if (!steward || !mayInGroup(steward, "members:manage")) redirect(tenantUrl(tenant, "/account/groups"));

  const { group } = steward;
  const page = PageQuery.shape.page.safeParse(query.page).data ?? 1;
  const { items, pagination } = await listMembers(find, { page, pageSize: PAGE_SIZE });
  const roles = rolesOf(group)
    .filter((role) => holdsGroupRole(steward, role))
    .map(({ key }) => key);
  const hidden = { user: self.user.id, group: group.slug };
  const created = newGroupLink.open(tenant.id, query.link);
  const roleField = (
    <Field label={t("portal.groups.role")} error={errorFor("role") && t("errors.not_found")}>
      {(control) => (
        <select {...control} name="role" defaultValue={typed.role} className="input">
          {roles.map((key) => (
            <option key={key}>{key}</option>
          ))}
        </select>
      )}
    </Field>
  );

  return (
    <PortalPage page="groups" heading={{ title: group.name, lead: t("portal.groups.manageLead") }}>
      {created?.userId === self.user.id && (
        <Notice tone="secret">
          <p className="mb-2 font-medium">{t("portal.groups.linksHint")}</p>
          <code className="wrap-anywhere select-all">{created.link}</code>
        </Notice>
      )}
      <Panel
        title={t("portal.groups.members")}
        action={
          pagination.totalPages > 1 && (
            <ActionLink
              href={`?group=${group.slug}&page=${(page % pagination.totalPages) + 1}`}
              label={t("portal.groups.more")}
            />
          )
        }
      >
        <ul>
          {items.map((member) => (
            <Row
              key={member.id}
              icon={<UserRound aria-hidden />}
              title={displayName(member)}
              facts={[displayName(member) !== member.email && member.email, member.role]}
            >
              {roles.includes(member.role) && member.id !== self.user.id && (
                <ActionForm
                  action="/account/submit/remove-member"
                  fields={{ ...hidden, id: member.id }}
                  label={t("common.remove")}
                  about={displayName(member)}
                  isDestructive
                />
              )}
            </Row>
          ))}
        </ul>
      </Panel>
      <Panel title={t("portal.groups.addMember")}>
        <InlineForm action="/account/submit/set-member" hidden={hidden} submit={t("common.save")}>
          <TextInput
            name="email"
            label={t("common.email")}
            autoComplete="off"
            autoCapitalize="none"
            defaultValue={typed.email}
            error={errorFor("email")}
          />
          {roleField}
        </InlineForm>
      </Panel>
      {allowsInvitedSignUp(tenant, null) && (
        <Panel title={t("portal.groups.links")} description={t("portal.groups.linksHint")}>
          <ul>
            {(await listGroupLinks(find)).map(({ id, uses, maxUses, groupRole, expiresAt }) => (
              <Row
                key={id}
                icon={<Link2 aria-hidden />}
                title={t("portal.groups.uses", { uses, maxUses })}
                facts={[
                  groupRole,
                  t("portal.groups.expires", { date: expiresAt.toISOString().slice(0, 10) }),
                ]}
              >
                <ActionForm
                  action="/account/submit/revoke-group-link"
                  fields={{ ...hidden, id }}
                  label={t("portal.privacy.revoke")}
                  isDestructive
                />
              </Row>
            ))}
          </ul>
          <InlineForm
            action="/account/submit/create-group-link"
            hidden={hidden}
            submit={t("portal.groups.createLink")}
          >
            <TextInput
              name="maxUses"
              type="number"
              min={1}
              label={t("portal.groups.maxUses")}
              defaultValue={typed.maxUses ?? "10"}
              error={errorFor("maxUses") && t("errors.invalid")}
            />
            {roleField}
          </InlineForm>
        </Panel>
      )}
    </PortalPage>
  );
}

function InlineForm({
  action,
  hidden,
  submit,
  children,
}: {
  action: string;
  hidden: Fields;
  submit: string;
  children: ReactNode;
}) {
  return (
    <div className="border-t p-5">
      <HostedForm action={action} hidden={hidden}>
        <div className="grid gap-4 sm:grid-cols-[2fr_1fr]">{children}</div>
        <button className="button button-secondary ml-auto">{submit}</button>
      </HostedForm>
    </div>
  );
}
