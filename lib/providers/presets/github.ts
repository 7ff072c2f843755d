import { asList, asObject, type Json, readAsPerson } from "../call";
import { upstreamFailure } from "../failures";
import { usesGroups } from "../provider";
import { type Preset, STANDARD_CLAIMS } from "./preset";

const HOME = "https://github.com";
/** Teams are long objects, and a page must stay within the bound on an answer's size. */
const PAGE_SIZE = 50;
const MAX_PAGES = 10;

async function readAllPages(url: string, accessToken: string): Promise<Json[]> {
  const all = [];
  for (let page = 1; page <= MAX_PAGES; page++) {
    const entries = asList(await readAsPerson(`${url}?per_page=${PAGE_SIZE}&page=${page}`, accessToken));
    all.push(...entries.map(asObject));
    if (entries.length < PAGE_SIZE) return all;
  }
  throw upstreamFailure(
    "groups_incomplete",
    `${new URL(url).pathname} has over ${MAX_PAGES * PAGE_SIZE} entries.`,
  );
}

/** Organizations as `acme`, and teams as `acme/engineering`. */
async function groupsAt(userUrl: string, accessToken: string): Promise<string[]> {
  const organizations = await readAllPages(`${userUrl}/orgs`, accessToken);
  const teams = await readAllPages(`${userUrl}/teams`, accessToken);
  return [
    ...organizations.map(({ login }) => String(login)),
    ...teams.map(({ organization, slug }) => `${String(asObject(organization).login)}/${String(slug)}`),
  ];
}

export const github: Preset = {
  name: "GitHub",
  isOpenId: false,
  needsSecret: true,
  defaultIssuer: HOME,
  scopes: ["read:user", "user:email"],
  groupsScope: "read:org",
  claims: { ...STANDARD_CLAIMS, subject: "id", username: "login", picture: "avatar_url" },
  prompts: ["select_account"],

  knownEndpoints: (home) => ({
    authorization: `${home}/login/oauth/authorize`,
    token: `${home}/login/oauth/access_token`,
    // GitHub Enterprise Server has its API below its own address.
    userinfo: home === HOME ? "https://api.github.com/user" : `${home}/api/v3/user`,
    authMethods: ["client_secret_post"],
  }),

  // The profile's address is missing if it is private, and never says whether it is verified.
  async moreClaims({ provider, endpoints: { userinfo = "" }, accessToken }) {
    const addresses = await readAllPages(`${userinfo}/emails`, accessToken);
    const primary = addresses.find(({ primary, verified }) => primary === true && verified === true);
    return {
      email: primary?.email,
      email_verified: primary !== undefined,
      groups: usesGroups(provider) ? await groupsAt(userinfo, accessToken) : [],
    };
  },
};
