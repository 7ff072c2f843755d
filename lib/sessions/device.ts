/** Such as Firefox and Linux. Either is null if the user agent does not say. */
export async function deviceOf(userAgent: string | null) {
  if (!userAgent) return { browser: null, system: null, isMobile: false };
  const { default: Bowser } = await import("bowser");
  const { browser, os, platform } = Bowser.parse(userAgent);
  return { browser: browser.name || null, system: os.name ?? null, isMobile: platform.type === "mobile" };
}
export type Device = Awaited<ReturnType<typeof deviceOf>>;
