import { isStorableText } from "@/lib/platform/validation";
import { invalidClient, invalidRequest } from "../errors";
import type { Parameters } from "../parameters";
import { assertedClientId, ASSERTION_TYPE } from "./assertion";

/** What a request offers as proof of its client. `secrets` holds each way that one secret can be read. */
export type Credentials = { clientId: string } & (
  { method: "secret"; secrets: string[] } | { method: "assertion"; assertion: string } | { method: "none" }
);

function formDecoded(text: string): string {
  if (!/[%+]/.test(text)) return text;
  try {
    return decodeURIComponent(text.replaceAll("+", " "));
  } catch {
    return text;
  }
}

function fromBasicHeader(encoded: string): Credentials {
  const pair = Buffer.from(encoded, "base64").toString();
  const colon = pair.indexOf(":");
  if (colon < 1) throw invalidClient("basic_header_malformed");
  // A client id has no spaces, so its "+" is a plus that was not encoded.
  const clientId = formDecoded(pair.slice(0, colon).replaceAll("+", "%2B"));
  const secret = pair.slice(colon + 1);
  if (secret === "") return { clientId, method: "none" };
  // RFC 6749 §2.3.1 has the secret form-encoded, but curl and many libraries send it as it is.
  return { clientId, method: "secret", secrets: [...new Set([formDecoded(secret), secret])] };
}

function fromAssertion(assertion: string, type: string | undefined): Credentials {
  if (type !== ASSERTION_TYPE) throw invalidClient("assertion_type_unknown");
  const clientId = assertedClientId(assertion);
  if (!clientId) throw invalidClient("assertion_malformed");
  return { clientId, method: "assertion", assertion };
}

function fromBody({ client_id: clientId, client_secret: secret }: Parameters): Credentials {
  if (!clientId) throw invalidClient("client_id_missing");
  return secret ? { clientId, method: "secret", secrets: [secret] } : { clientId, method: "none" };
}

export function readCredentials(authorization: string | null, params: Parameters): Credentials {
  const basic = /^Basic +(\S+)$/i.exec(authorization ?? "")?.[1];
  if ([basic, params.client_secret, params.client_assertion].filter(Boolean).length > 1) {
    throw invalidRequest("Use one way of client authentication at a time.", "several_authentication_methods");
  }

  let credentials: Credentials;
  if (basic) credentials = fromBasicHeader(basic);
  else if (params.client_assertion)
    credentials = fromAssertion(params.client_assertion, params.client_assertion_type);
  else credentials = fromBody(params);

  if (!isStorableText(credentials.clientId)) throw invalidClient("client_id_malformed");
  if (params.client_id && params.client_id !== credentials.clientId) throw invalidClient("client_id_differs");
  return credentials;
}
