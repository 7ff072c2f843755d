const ALGORITHMS = [
  { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" },
  { name: "ECDSA", namedCurve: "P-256" },
];

/** The server refuses this as it does any unusable key. A private key in PEM thus never leaves the browser. */
const UNREADABLE = { kty: "unreadable" };

async function fromPem(pem: string): Promise<object> {
  const der = Uint8Array.from(atob(pem.replace(/-----(BEGIN|END) PUBLIC KEY-----|\s/g, "")), (char) =>
    char.charCodeAt(0),
  );
  const key = await Promise.any(
    ALGORITHMS.map((algorithm) => crypto.subtle.importKey("spki", der, algorithm, true, ["verify"])),
  );
  // The algorithm that read the key is not the only one that the app may sign with.
  const { alg, ext, key_ops, ...jwk } = await crypto.subtle.exportKey("jwk", key);
  return jwk;
}

/** The JWK of a public key that was pasted as PEM or as a JWK. */
export async function readPublicKey(text: string): Promise<object> {
  try {
    return text.trim().startsWith("{") ? (JSON.parse(text) as object) : await fromPem(text);
  } catch {
    return UNREADABLE;
  }
}
