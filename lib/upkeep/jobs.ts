import { purgeClientJob } from "@/lib/clients/manage";
import { rotateKeysJob } from "@/lib/oauth/keys/rotation";
import { sweepTokens } from "@/lib/oauth/tokens/sweep";
import type { Job } from "@/lib/platform/jobs";
import { sweepRateLimits } from "@/lib/platform/rate-limit";
import { sweepSessions } from "@/lib/sessions/end";
import { sweepAttempts } from "@/lib/sign-in/attempt";
import { sweepLinks } from "@/lib/sign-in/links";

const cleanUpJob: Job = {
  name: "clean-up",
  cron: "37 * * * *",
  async run() {
    // Tokens come before sessions, which stay for as long as a grant points to them.
    for (const sweep of [sweepTokens, sweepSessions, sweepAttempts, sweepLinks, sweepRateLimits])
      await sweep();
  },
};

export const JOBS: Job[] = [cleanUpJob, rotateKeysJob, purgeClientJob];
