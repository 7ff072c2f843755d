// RFC 7591 §2: what a client says of itself, at the registration endpoint or in a document of its own.
import { z } from "zod";
import { ClientView, Jwks, JwksUri, NewClient, SIGNING_ALGORITHMS } from "@/lib/clients/schema";
import { isSecureOrLoopback, RedirectUri } from "@/lib/clients/uris";
import { epochSeconds } from "@/lib/platform/clock";
import { isDomainError } from "@/lib/platform/errors";
import { clip, listOfAnyLength, setOf, validate } from "@/lib/platform/validation";
import { OAuthError } from "../errors";

const OPEN_GRANTS = ["authorization_code", "refresh_token"] as const;

/** Fields that are not named here are ignored. Some clients send null for what they leave out. */
const Metadata = z.object({
  redirect_uris: setOf(
    RedirectUri.refine(
      (uri) => !/^http:/i.test(uri) || isSecureOrLoopback(uri),
      "Must be https, except on loopback.",
    ),
    20,
  ).min(1),
  client_name: z.string().nullish(),
  token_endpoint_auth_method: z
    .enum(["none", "client_secret_basic", "client_secret_post", "private_key_jwt"])
    .nullish(),
  grant_types: listOfAnyLength(z.string())
    .refine((types) => types.includes("authorization_code"), "Must include authorization_code.")
    .nullish(),
  response_types: listOfAnyLength(z.string())
    .refine((types) => types.includes("code"), "Must include code.")
    .nullish(),
  jwks: Jwks.nullish(),
  jwks_uri: JwksUri.nullish(),
  id_token_signed_response_alg: z.enum(SIGNING_ALGORITHMS).nullish(),
  dpop_bound_access_tokens: z.boolean().nullish(),
  tls_client_certificate_bound_access_tokens: z.boolean().nullish(),
  require_pushed_authorization_requests: z.boolean().nullish(),
  require_signed_request_object: z.boolean().nullish(),
});

export function invalidMetadata(description: string, reason: string): OAuthError {
  return new OAuthError("invalid_client_metadata", description, reason);
}

/** Runs `work`, and words a refusal of its input as RFC 7591 §3.2.2 does. */
export async function asRegistration<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!isDomainError(error) || ![400, 415].includes(error.status)) throw error;
    const isOfAddress = Object.keys(error.extra.fields ?? {}).some((path) =>
      path.startsWith("redirect_uris"),
    );
    throw isOfAddress
      ? new OAuthError("invalid_redirect_uri", error.message, "redirect_uri_refused")
      : invalidMetadata(error.message, "metadata_invalid");
  }
}

/** The name is shown to people, so it keeps nothing that hides text or turns it round. */
function displayName(name: string | null | undefined, redirectUri = ""): string {
  const { host, protocol } = new URL(redirectUri);
  const plain = name?.replace(/\s+/g, " ").replace(/\p{C}/gu, "").trim();
  return clip(plain || host || protocol, 100) ?? "";
}

/** The fields of a client that it may choose itself. */
export function clientFieldsOf(document: unknown, defaultMethod: "none" | "client_secret_basic") {
  const metadata = validate(Metadata, document);
  const method = metadata.token_endpoint_auth_method ?? defaultMethod;
  const usesKeys = method === "private_key_jwt";
  if (usesKeys && Boolean(metadata.jwks) === Boolean(metadata.jwks_uri)) {
    throw invalidMetadata("private_key_jwt needs one of jwks and jwks_uri.", "keys_missing");
  }
  const demands = {
    requireDpop: metadata.dpop_bound_access_tokens,
    requireCertificateBinding: metadata.tls_client_certificate_bound_access_tokens,
    requirePar: metadata.require_pushed_authorization_requests,
    requireSignedRequest: metadata.require_signed_request_object,
  };
  const fields = {
    name: displayName(metadata.client_name, metadata.redirect_uris[0]),
    clientType: method === "none" ? "public" : "confidential",
    redirectUris: metadata.redirect_uris,
    grantTypes: OPEN_GRANTS.filter((type) => (metadata.grant_types ?? ["authorization_code"]).includes(type)),
    jwks: (usesKeys && metadata.jwks) || null,
    jwksUri: (usesKeys && metadata.jwks_uri) || null,
    idTokenAlg: metadata.id_token_signed_response_alg ?? "RS256",
    // A client can take a duty on, but not drop one that an admin may have set.
    ...Object.fromEntries(Object.entries(demands).filter(([, isSet]) => isSet)),
  } satisfies NewClient;
  return { fields, method };
}

export function metadataOf(client: ClientView, method: string) {
  return {
    client_id: client.id,
    client_id_issued_at: epochSeconds(client.createdAt),
    client_name: client.name,
    redirect_uris: client.redirectUris,
    grant_types: client.grantTypes,
    response_types: ["code"],
    token_endpoint_auth_method: method,
    jwks: client.jwks ?? undefined,
    jwks_uri: client.jwksUri ?? undefined,
    subject_type: client.subjectType,
    id_token_signed_response_alg: client.idTokenAlg,
    dpop_bound_access_tokens: client.requireDpop,
    tls_client_certificate_bound_access_tokens: client.requireCertificateBinding,
    require_pushed_authorization_requests: client.requirePar,
    require_signed_request_object: client.requireSignedRequest,
  };
}
