export const UPSTREAM_PATHS = {
  callback: "/oauth2/callback",
  loggedOut: "/oauth2/logged-out",
  /** The provider's slug follows. */
  backchannelLogout: "/oauth2/backchannel-logout/",
};
