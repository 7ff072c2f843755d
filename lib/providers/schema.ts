import { z } from "zod";
import { PageQuery } from "@/lib/platform/paging";
import { blankAsNull, ignoring, isUuid, Scope, recordOfAtMost, setOf, Slug } from "@/lib/platform/validation";
import { LOCAL_METHODS, SOLANA } from "@/lib/sessions/assurance";
import { normalizeEmail } from "@/lib/users/schema";
import { DIRECTORY_DEFAULTS, DirectorySettings, MAX_METADATA_LENGTH } from "./directory-schema";
import { UpstreamUrl } from "./upstream-url";

export const PROVIDER_TYPES = [
  "oidc",
  "oauth2",
  "google",
  "microsoft",
  "github",
  "apple",
  "gitlab",
  "discord",
  "saml",
  "ldap",
] as const;
export type ProviderType = (typeof PROVIDER_TYPES)[number];
export const BUTTON_STYLES = ["outline", "brand", "primary"] as const;

/** A slug stands where these do: in `auth_method`, in the audit log and in the console's addresses. */
const RESERVED_SLUGS = [
  ...LOCAL_METHODS,
  SOLANA,
  "service",
  "credential",
  "totp",
  "recovery_code",
  "remembered",
  "code",
  "link",
  "upstream",
  "new",
];
/** Portico sets these itself, and its checks rely on them. */
const OWN_PARAMETERS = [
  ...["client_id", "redirect_uri", "response_type", "scope", "state", "nonce"],
  ...["code_challenge", "code_challenge_method", "request", "request_uri"],
];

const OptionalUrl = blankAsNull(UpstreamUrl);
/** Also as one text with spaces, as providers' docs give them. */
const Scopes = z.preprocess(
  (value) => (typeof value === "string" ? value.split(/\s+/).filter(Boolean) : value),
  setOf(Scope),
);
/** A claim's name, or a dotted path into nested ones. Null is the type's own. */
const ClaimPath = blankAsNull(z.string().trim().max(200));
const GroupName = z.string().trim().min(1).max(300);
const Mappings = z.array(z.strictObject({ from: GroupName, to: Slug })).max(200);
const Domains = setOf(
  z
    .string()
    .overwrite((typed) => normalizeEmail(typed).replace(/^@/, ""))
    .max(253, { abort: true })
    .regex(/^[\p{L}\p{M}\p{N}-]+(\.[\p{L}\p{M}\p{N}-]+)+$/u, "Enter a domain like example.com."),
);
const AppleId = blankAsNull(
  z
    .string()
    .trim()
    .regex(/^[A-Za-z0-9]{10}$/, "Must be 10 letters and digits."),
);

const ProviderSettings = z.object({
  ...DirectorySettings.shape,
  /** Empty for a directory. */
  clientId: z.string().trim().max(500),
  issuerUri: OptionalUrl,
  discoveryUrl: OptionalUrl,
  authorizationUrl: OptionalUrl,
  tokenUrl: OptionalUrl,
  userinfoUrl: OptionalUrl,
  tokenAuthMethod: blankAsNull(z.enum(["client_secret_basic", "client_secret_post"])),
  usePkce: z.boolean(),
  /** None means the type's own. */
  scopes: Scopes,
  authorizationParams: recordOfAtMost(
    20,
    z.record(z.string().regex(/^[\w.-]{1,64}$/), z.string().max(500)),
  ).refine(
    (params) => !OWN_PARAMETERS.some((name) => name in params),
    `Portico sets these itself: ${OWN_PARAMETERS.join(", ")}.`,
  ),
  allowedTenants: setOf(
    z.string().trim().toLowerCase().refine(isUuid, "Give the tenant's ID, which is a GUID."),
  ),
  teamId: AppleId,
  keyId: AppleId,

  subjectClaim: ClaimPath,
  emailClaim: ClaimPath,
  emailVerifiedClaim: ClaimPath,
  nameClaim: ClaimPath,
  firstNameClaim: ClaimPath,
  lastNameClaim: ClaimPath,
  usernameClaim: ClaimPath,
  pictureClaim: ClaimPath,
  groupsClaim: ClaimPath,

  jitProvisioning: z.boolean(),
  strictUsernames: z.boolean(),
  assumeEmailVerified: z.boolean(),
  allowedDomains: Domains,
  trustedDomains: Domains,
  /** An address in one of these is sent to this provider. */
  loginDomains: Domains,
  requiredForDomains: z.boolean(),
  requiredGroups: setOf(GroupName),
  groupMappings: Mappings,
  roleMappings: Mappings,

  allowedAdditionalScopes: Scopes,
  upstreamLogout: z.boolean(),

  buttonText: blankAsNull(z.string().trim().max(60)),
  styleVariant: z.enum(BUTTON_STYLES),
  /** An uploaded image's address, or a data: URI. */
  iconUrl: blankAsNull(z.string().trim()),
});
export type ProviderSettings = z.output<typeof ProviderSettings>;

/** Those that name a claim, or a directory's attribute. */
export const CLAIM_SETTINGS = [
  "subjectClaim",
  "emailClaim",
  "emailVerifiedClaim",
  "nameClaim",
  "firstNameClaim",
  "lastNameClaim",
  "usernameClaim",
  "pictureClaim",
  "groupsClaim",
] as const;

export const PROVIDER_DEFAULTS: ProviderSettings = {
  ...DIRECTORY_DEFAULTS,
  clientId: "",
  issuerUri: null,
  discoveryUrl: null,
  authorizationUrl: null,
  tokenUrl: null,
  userinfoUrl: null,
  tokenAuthMethod: null,
  usePkce: true,
  scopes: [],
  authorizationParams: {},
  allowedTenants: [],
  teamId: null,
  keyId: null,
  subjectClaim: null,
  emailClaim: null,
  emailVerifiedClaim: null,
  nameClaim: null,
  firstNameClaim: null,
  lastNameClaim: null,
  usernameClaim: null,
  pictureClaim: null,
  groupsClaim: null,
  jitProvisioning: false,
  strictUsernames: false,
  assumeEmailVerified: false,
  allowedDomains: [],
  trustedDomains: [],
  loginDomains: [],
  requiredForDomains: false,
  requiredGroups: [],
  groupMappings: [],
  roleMappings: [],
  allowedAdditionalScopes: [],
  upstreamLogout: false,
  buttonText: null,
  styleVariant: "outline",
  iconUrl: null,
};

export const NewProvider = z.strictObject({
  ...ProviderSettings.partial().shape,
  name: z.string().trim().min(1).max(100).optional(),
  slug: Slug.refine(
    (slug) => !RESERVED_SLUGS.includes(slug),
    "Portico uses this name itself. Choose another.",
  ).optional(),
  type: z.enum(PROVIDER_TYPES),
  /** For Apple, the text of the .p8 key. Null makes Portico a public client. */
  clientSecret: z.string().trim().min(1).max(4000).nullable().optional(),
  /** A directory's secret, which is never trimmed. */
  bindPassword: z.string().min(1).max(1000).nullable().optional(),
  /** Read into entityId, ssoUrl and signingCertificates. */
  metadataXml: z.string().max(MAX_METADATA_LENGTH).optional(),
  isActive: z.boolean().optional(),
  /** Says that a new issuer knows people by the same subjects as the old one. */
  keepLinkedAccounts: z.boolean().optional(),
});

export type NewProvider = z.output<typeof NewProvider>;

export const PROVIDER_READ_ONLY = [
  ...["id", "hasSecret", "callbackUrl", "backchannelLogoutUrl", "postLogoutUrl", "spEntityId"],
  ...["linkedAccounts", "discoveryError", "createdAt", "updatedAt"],
];
export const ProviderPatch = ignoring(PROVIDER_READ_ONLY, NewProvider.partial());
export type ProviderPatch = z.output<typeof ProviderPatch>;

export const ProviderQuery = PageQuery.extend({ type: z.enum(PROVIDER_TYPES).optional() });

export const ProviderView = z.object({
  id: z.string(),
  slug: z.string(),
  name: z.string(),
  type: z.enum(PROVIDER_TYPES),
  isActive: z.boolean(),
  hasSecret: z.boolean(),
  ...ProviderSettings.shape,
  /** These three are to be registered at the provider. */
  callbackUrl: z.string(),
  backchannelLogoutUrl: z.string(),
  postLogoutUrl: z.string(),
  /** For SAML, Portico's entity ID, which is also the address of its metadata. `callbackUrl` is then the ACS. */
  spEntityId: z.string().nullable(),
  createdAt: z.date(),
  updatedAt: z.date(),
});
export type ProviderView = z.output<typeof ProviderView>;

export const ListedProvider = ProviderView.extend({ linkedAccounts: z.number() });
/** `discoveryError` is there if the provider could not be reached. It was saved all the same. */
export const SavedProvider = ProviderView.extend({ discoveryError: z.string().optional() });

/** What anyone may know: enough to draw its button. */
export const ProviderInfo = ProviderView.pick({
  slug: true,
  name: true,
  type: true,
  buttonText: true,
  styleVariant: true,
  iconUrl: true,
});
export type ProviderInfo = z.output<typeof ProviderInfo>;
