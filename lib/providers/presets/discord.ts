import { asList, asObject, readAsPerson } from "../call";
import { usesGroups } from "../provider";
import { type Preset, STANDARD_CLAIMS } from "./preset";

export const discord: Preset = {
  name: "Discord",
  isOpenId: false,
  needsSecret: true,
  defaultIssuer: "https://discord.com",
  scopes: ["identify", "email"],
  groupsScope: "guilds",
  claims: {
    ...STANDARD_CLAIMS,
    subject: "id",
    emailVerified: "verified",
    name: "global_name",
    username: "username",
  },
  prompts: ["none", "consent"],

  knownEndpoints: (home) => ({
    authorization: `${home}/oauth2/authorize`,
    token: `${home}/api/oauth2/token`,
    userinfo: `${home}/api/v10/users/@me`,
    authMethods: ["client_secret_post"],
  }),

  async moreClaims({ provider, endpoints: { userinfo = "" }, accessToken, claims }) {
    const { id, avatar } = claims;
    const servers = usesGroups(provider) ? asList(await readAsPerson(`${userinfo}/guilds`, accessToken)) : [];
    return {
      // Null for someone who has set no display name.
      global_name: claims.global_name ?? claims.username,
      picture: typeof avatar === "string" && `https://cdn.discordapp.com/avatars/${String(id)}/${avatar}.png`,
      // By id, since anyone can give a server any name.
      groups: servers.map((server) => asObject(server).id),
    };
  },
};
