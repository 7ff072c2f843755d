import { sweepClientFailures } from "@/lib/clients/failures";
import { purgeClientJob } from "@/lib/clients/manage";
import { sweepInvitations } from "@/lib/invitations/invitation";
import { sweepLinks } from "@/lib/links/links";
import { sweepMailbox } from "@/lib/messages/mailbox";
import { sendMailJob, sendSmsJob } from "@/lib/messages/send";
import { sweepTrustedBrowsers } from "@/lib/mfa/trusted-browsers";
import { rotateKeysJob } from "@/lib/oauth/keys/rotation";
import { sweepTokens } from "@/lib/oauth/tokens/sweep";
import type { Job } from "@/lib/platform/jobs";
import { sweepRateLimits } from "@/lib/platform/rate-limit";
import { sweepSessions } from "@/lib/sessions/end";
import { sweepAttempts } from "@/lib/sign-in/attempt";
import { sweepAssets } from "@/lib/themes/assets";
import { sweepHeldUsernames } from "@/lib/users/usernames";

// Tokens come before sessions, which stay for as long as a grant points to them.
const SWEEPS = [
  sweepTokens,
  sweepSessions,
  sweepAttempts,
  sweepLinks,
  sweepTrustedBrowsers,
  sweepHeldUsernames,
  sweepMailbox,
  sweepInvitations,
  sweepClientFailures,
  sweepAssets,
  sweepRateLimits,
];

const cleanUpJob: Job = {
  name: "clean-up",
  cron: "37 * * * *",
  async run() {
    for (const sweep of SWEEPS) await sweep();
  },
};

export const JOBS: Job[] = [cleanUpJob, rotateKeysJob, purgeClientJob, sendMailJob, sendSmsJob];
