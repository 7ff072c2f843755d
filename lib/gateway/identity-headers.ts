/** Each is always sent, if need be empty, so that a proxy always has one to put in place of a visitor's own. */
export const IDENTITY_HEADERS = [
  "X-Portico-User",
  "X-Portico-Email",
  "X-Portico-Name",
  "X-Portico-Username",
  "X-Portico-Groups",
  "X-Portico-Roles",
] as const;
