import type { Json } from "../call";
import type { Endpoints } from "../endpoints";
import type { Provider } from "../provider";

export interface ClaimNames {
  subject: string;
  email: string;
  emailVerified: string;
  name: string;
  username: string;
  picture: string;
  groups: string;
}

/** OpenID Connect Core §5.1, and the usual name for groups. */
export const STANDARD_CLAIMS: ClaimNames = {
  subject: "sub",
  email: "email",
  emailVerified: "email_verified",
  name: "name",
  username: "preferred_username",
  picture: "picture",
  groups: "groups",
};

/** What a provider has answered by the time that a preset may add to it. */
export interface Answered {
  provider: Provider;
  endpoints: Endpoints;
  accessToken: string;
  claims: Json;
  /** The parameters of the callback. */
  callback: Json;
}

/** All that sets one type of provider apart. */
export interface Preset {
  name: string;
  /** It gives an ID token, and has a discovery document. */
  isOpenId: boolean;
  needsSecret: boolean;
  defaultIssuer?: string;
  scopes: string[];
  /** Asked for besides, if a setting looks at groups. */
  groupsScope?: string;
  claims: ClaimNames;
  /** The ID token has all that there is to know. */
  skipsUserinfo?: boolean;
  lacksPkce?: boolean;
  /** It gives an ID token unasked, and documents no `openid` scope. */
  lacksOpenIdScope?: boolean;
  /** The values of `prompt` that it knows, unless its discovery document lists them. */
  prompts?: string[];
  /** It refuses a list of them. */
  takesOnePrompt?: boolean;
  authorizationParams?: Record<string, string>;
  /** What it takes to get a refresh token. */
  offline?: { scopes?: string[]; params?: Record<string, string> };
  /** Those that it puts into every token, asked for or not. */
  impliedScopes?: string[];
  /** Undefined if they must be discovered. */
  knownEndpoints?(issuer: string): Endpoints | undefined;
  /** Whether the discovery document of `issuer` may name `named` instead. */
  mayNameIssuer?(issuer: string, named: string): boolean;
  /** The values of `iss` that a token with these claims may have. It throws for one that is not let in. */
  issuersOf?(provider: Provider, endpoints: Endpoints, claims: Json): string[];
  clientSecret?(provider: Provider, endpoints: Endpoints, stored: string): Promise<string>;
  /** Claims to lay over those that the provider gave. */
  moreClaims?(answered: Answered): Json | Promise<Json>;
  /** Whether a verified address also shows that the person belongs to its domain. Left out, it does. */
  vouchesForDomain?(claims: Json, domain: string): boolean;
  /** One spelling for a scope that the provider has several for. */
  canonicalScope?(scope: string): string;
}
