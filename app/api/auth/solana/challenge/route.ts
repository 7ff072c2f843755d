import { authEndpoint } from "@/lib/http/api-endpoint";
import { createWalletChallenge, WalletChallenge, WalletChallengeRequest } from "@/lib/sign-in/methods/solana";

export const POST = authEndpoint({
  summary: "Get the message for a Solana wallet to sign",
  body: WalletChallengeRequest,
  response: WalletChallenge,
  handle: async ({ visit, body }) => ({ data: await createWalletChallenge(visit, body) }),
});
