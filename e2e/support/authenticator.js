// A passkey in software, for tests without a browser. The layouts are those of WebAuthn §6.1 and §6.5.
import { generateKeyPairSync, hash, randomBytes, sign } from "node:crypto";
import { isoCBOR } from "@simplewebauthn/server/helpers";

const [PRESENT, VERIFIED, WITH_CREDENTIAL] = [0x01, 0x04, 0x40];
const encode = (bytes) => Buffer.from(bytes).toString("base64url");

export class Authenticator {
  id = randomBytes(16);
  keys = generateKeyPairSync("ec", { namedCurve: "P-256" });
  counter = 0;

  constructor(origin) {
    this.origin = origin;
  }

  #data({ verified = true }, more = 0) {
    const counter = Buffer.alloc(4);
    counter.writeUInt32BE(++this.counter);
    const flags = PRESENT | (verified ? VERIFIED : 0) | more;
    return Buffer.concat([
      hash("sha256", new URL(this.origin).hostname, "buffer"),
      Buffer.of(flags),
      counter,
    ]);
  }

  #clientData(type, { challenge }, { origin = this.origin }) {
    return Buffer.from(JSON.stringify({ type, challenge, origin }));
  }

  #credential(response) {
    return { id: encode(this.id), rawId: encode(this.id), type: "public-key", response };
  }

  create(options, quirks = {}) {
    this.userHandle = options.user.id;
    const { x, y } = this.keys.publicKey.export({ format: "jwk" });
    const bytes = (text) => new Uint8Array(Buffer.from(text, "base64url"));
    const key = isoCBOR.encode(
      new Map([
        [1, 2],
        [3, -7],
        [-1, 1],
        [-2, bytes(x)],
        [-3, bytes(y)],
      ]),
    );
    const authData = Buffer.concat([
      this.#data(quirks, WITH_CREDENTIAL),
      Buffer.alloc(16),
      Buffer.of(0, this.id.length),
      this.id,
      key,
    ]);
    const attestation = {
      fmt: quirks.format ?? "none",
      attStmt: new Map(),
      authData: new Uint8Array(authData),
    };
    return this.#credential({
      clientDataJSON: encode(this.#clientData("webauthn.create", options, quirks)),
      attestationObject: encode(isoCBOR.encode(new Map(Object.entries(attestation)))),
    });
  }

  get(options, quirks = {}) {
    const [data, clientData] = [this.#data(quirks), this.#clientData("webauthn.get", options, quirks)];
    const signed = Buffer.concat([data, hash("sha256", clientData, "buffer")]);
    return this.#credential({
      clientDataJSON: encode(clientData),
      authenticatorData: encode(data),
      signature: encode(sign("sha256", signed, this.keys.privateKey)),
      userHandle: this.userHandle,
    });
  }
}
