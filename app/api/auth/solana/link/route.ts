import { z } from "zod";
import { linkWallet } from "@/lib/account/linked-accounts";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { confirm } from "@/lib/mfa/step-up";
import { WalletOutput } from "@/lib/sign-in/methods/solana";

export const POST = accountEndpoint({
  summary: "Link a Solana wallet to your account",
  body: z.object({ output: WalletOutput }),
  response: z.object({ solanaAddress: z.string() }),
  async handle({ self, body }) {
    return { data: { solanaAddress: await linkWallet(await confirm(self), body.output) } };
  },
});
