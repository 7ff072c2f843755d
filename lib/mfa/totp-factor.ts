import { wrongCode } from "@/lib/links/codes";
import { createLink, linksHeldBy, spendLink, voidLinks } from "@/lib/links/links";
import { HOUR } from "@/lib/platform/clock";
import type { Transaction } from "@/lib/platform/database";
import { runtime } from "@/lib/platform/runtime";
import { identifierOf } from "@/lib/users/contact";
import { changeOwnAccount } from "@/lib/users/self";
import { addFactor, type Enrolled, requireEnrollable } from "./enrolment";
import type { Confirmed } from "./step-up";
import { newTotpSecret, otpauthUri, stepOfCode } from "./totp";

const sealContext = (userId: string) => `totp:${userId}`;

async function pendingEnrolment(self: Confirmed, tx?: Transaction) {
  const [link] = await linksHeldBy(self.tenant, "totp_enrolment", self.confirmedIn, tx);
  if (link?.userId !== self.user.id) return undefined;
  const { secretSealed } = link.data as { secretSealed: string };
  return { link, secretSealed, secret: runtime().vault.open(sealContext(self.user.id), secretSealed) };
}

/** With `resume`, a page that is shown again keeps the secret that may already have been scanned. */
export function beginTotp(self: Confirmed, { resume = false } = {}) {
  return changeOwnAccount(self, async (tx, user) => {
    await requireEnrollable(self, "totp", tx);
    let secret = resume ? (await pendingEnrolment(self, tx))?.secret : undefined;
    if (!secret) {
      secret = newTotpSecret();
      const data = { secretSealed: runtime().vault.seal(sealContext(user.id), secret) };
      await voidLinks(tx, self.tenant, "totp_enrolment", self.confirmedIn);
      await createLink(tx, self.tenant, {
        purpose: "totp_enrolment",
        lifetime: HOUR,
        user,
        holder: self.confirmedIn,
        data,
      });
    }
    return { secret, otpauthUri: otpauthUri(secret, self.tenant.name, identifierOf(user) ?? user.id) };
  });
}

export function activateTotp(self: Confirmed, code: string): Promise<Enrolled> {
  return changeOwnAccount(self, async (tx, user) => {
    const pending = await pendingEnrolment(self, tx);
    const lastStep = pending && stepOfCode(pending.secret, code);
    if (!pending || lastStep === undefined) throw wrongCode();
    await spendLink(tx, pending.link);
    return addFactor(tx, { ...self, user }, "totp", { secretSealed: pending.secretSealed, lastStep });
  });
}

/** RFC 6238 §5.2: a code works once, and so does none from before it. */
export async function spendTotpCode(tx: Transaction, userId: string, code: string): Promise<boolean> {
  const where = { userId, type: "totp" };
  const { secretSealed } = (await tx.db.factor.findFirst({ where })) ?? {};
  const step = secretSealed && stepOfCode(runtime().vault.open(sealContext(userId), secretSealed), code);
  if (!step) return false;
  const { count } = await tx.db.factor.updateMany({
    where: { ...where, secretSealed, lastStep: { lt: step } },
    data: { lastStep: step },
  });
  return count === 1;
}
