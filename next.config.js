/** @type {import("next").NextConfig} */
const config = {
  poweredByHeader: false,
  agentRules: false,
  devIndicators: false,
  images: { unoptimized: true },
  // `npm run check` checks types; doing it here too would slow every first start.
  typescript: { ignoreBuildErrors: true },
  // The front has these loaded already. Bundling them would keep a second copy in memory.
  serverExternalPackages: [
    "@node-rs/argon2",
    "@node-rs/bcrypt",
    "@simplewebauthn/server",
    "@zxcvbn-ts/language-common",
    "bowser",
    "css-tree",
    "nodemailer",
    "otpauth",
    "rate-limiter-flexible",
    "undici",
    "zod",
  ],
  experimental: { preloadEntriesOnStart: false },
};

export default config;
