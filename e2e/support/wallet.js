import { generateKeyPairSync, sign } from "node:crypto";
import { base58 } from "@scure/base";
import { createSignInMessageText } from "@solana/wallet-standard-util";

/** Its text is made by the wallet standard's own code, so that Portico's is checked against it. */
export function newWallet() {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const address = base58.encode(Buffer.from(publicKey.export({ format: "jwk" }).x, "base64url"));
  return {
    address,
    signIn(input) {
      const message = Buffer.from(createSignInMessageText({ address, ...input }));
      return {
        account: { address },
        signature: sign(null, message, privateKey).toString("base64"),
        signedMessage: message.toString("base64"),
      };
    },
  };
}
