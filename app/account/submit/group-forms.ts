import { removeMember, setMember } from "@/lib/groups/members";
import { NewMember } from "@/lib/groups/schema";
import { asGroupMember, type FindSteward } from "@/lib/groups/steward";
import { accountForm } from "@/lib/http/account-form";
import type { Fields } from "@/lib/http/hosted-form";
import { createGroupLink, NewGroupLink, revokeGroupLink } from "@/lib/invitations/group-links";
import { MINUTE } from "@/lib/platform/clock";
import { invalidField } from "@/lib/platform/errors";
import { defineSealedParameter } from "@/lib/platform/sealed-parameter";
import { clip, validate } from "@/lib/platform/validation";
import { tenantUrl } from "@/lib/tenants/tenant";
import type { Self } from "@/lib/users/self";
const PAGE = "/account/groups/manage";

/** A link that has just been made, on its way to the page that shows it once. */
export const newGroupLink = defineSealedParameter<{ userId: string; link: string | undefined }>(
  "group-link",
  5 * MINUTE,
);

/** `change` gives what the group's page is to say afterwards. */
function groupForm(change: (find: FindSteward, fields: Fields, self: Self) => Promise<Fields>) {
  return accountForm({
    page: PAGE,
    carry: ["group"],
    keep: ["email", "role", "maxUses"],
    async handle(self, { fields }) {
      const group = clip(fields.group, 64) ?? "";
      const said = await change(asGroupMember(self, group), fields, self);
      return { destination: tenantUrl(self.tenant, PAGE, { group, ...said }) };
    },
  });
}

export const GROUP_FORMS = {
  "set-member": groupForm(async (find, { email, role }) => {
    if (!email?.trim()) throw invalidField("email", "required", "This field is required.");
    await setMember(find, validate(NewMember, { email, role }));
    return { notice: "saved" };
  }),
  "remove-member": groupForm(async (find, { id = "" }) => {
    await removeMember(find, id);
    return { notice: "removed" };
  }),
  "create-group-link": groupForm(async (find, { role, maxUses }, { tenant, user }) => {
    const { link } = await createGroupLink(find, validate(NewGroupLink, { role, maxUses: Number(maxUses) }));
    return { link: newGroupLink.seal(tenant.id, { userId: user.id, link }) };
  }),
  "revoke-group-link": groupForm(async (find, { id = "" }) => {
    await revokeGroupLink(find, id);
    return { notice: "removed" };
  }),
};
