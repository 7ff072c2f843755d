import { z } from "zod";
import { audit } from "@/lib/audit/audit";
import { factorsOf, requireWayIn } from "@/lib/mfa/factors";
import type { ConfirmedSession } from "@/lib/mfa/step-up";
import { now } from "@/lib/platform/clock";
import { DomainError } from "@/lib/platform/errors";
import { blankAsNull, changesTo, ignoring, optionalText, validate } from "@/lib/platform/validation";
import { notify } from "@/lib/users/contact";
import { viewUser } from "@/lib/users/directory";
import { Locale, MAX_NAME_LENGTH, type UserView } from "@/lib/users/schema";
import { changeOwnAccount, type Self } from "@/lib/users/self";
import { saveUser } from "@/lib/users/store";
import {
  ChosenUsername,
  holdUsername,
  requireAllowedUsername,
  requireFreeUsername,
  requireRenameAllowed,
} from "@/lib/users/usernames";

export const ProfilePatch = ignoring(
  ["id"],
  z.strictObject({
    name: optionalText(MAX_NAME_LENGTH),
    firstName: optionalText(MAX_NAME_LENGTH),
    lastName: optionalText(MAX_NAME_LENGTH),
    // Its form is checked only if it changes, since an admin may have given one that a person cannot pick.
    username: blankAsNull(z.string().trim().toLowerCase().max(64)).optional(),
    locale: blankAsNull(Locale).optional(),
  }),
);

export function updateProfile(self: Self, patch: z.output<typeof ProfilePatch>): Promise<UserView> {
  const { tenant } = self;
  return changeOwnAccount(
    self,
    async (tx, user) => {
      const changes = changesTo(user, patch);
      const changed = Object.keys(changes);
      if (changed.length === 0) return viewUser(user);

      const { username } = changes;
      if (username !== undefined) {
        validate(z.object({ username: ChosenUsername.nullable() }), { username });
        requireAllowedUsername(tenant, username);
        requireRenameAllowed(tenant, user);
        if (username) await requireFreeUsername(tenant, username, user.id, tx);
        await holdUsername(tx, user);
      }
      // Picking a first username is no rename.
      const renamedAt = username !== undefined && user.username ? now() : undefined;
      const updated = await saveUser(tx, tenant, user.id, { ...changes, renamedAt });
      await audit(tx, self, { action: "user.updated", targetId: user.id, details: { changed } });
      return viewUser(updated);
    },
    { directory: patch.username !== undefined },
  );
}

export function removePhone(self: ConfirmedSession): Promise<UserView> {
  return changeOwnAccount(self, async (tx, user) => {
    if (!user.phone) return viewUser(user);
    if (!user.email || (await factorsOf(user.id, tx)).types.includes("sms")) {
      const message = "This number is the account's only address, or gets its SMS codes. Change that first.";
      throw new DomainError(409, "phone_in_use", message);
    }
    const updated = await saveUser(tx, self.tenant, user.id, { phone: null, phoneVerified: false });
    await requireWayIn(tx, self.tenant, updated);
    await audit(tx, self, { action: "user.updated", targetId: user.id, details: { changed: ["phone"] } });
    await notify(tx, self, updated, "phoneChanged");
    return viewUser(updated);
  });
}
