import fs from "node:fs";
import { join } from "node:path";
import { run } from "./ready.js";

// The headless shell has no window of its own to draw, which takes a third off the tests' time.
const NAMES = [
  "chromium-headless-shell",
  "chromium",
  "chromium-browser",
  "google-chrome",
  "google-chrome-stable",
];

function onPath() {
  const folders = (process.env.PATH ?? "").split(":");
  return NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) =>
    fs.existsSync(path),
  );
}

function isRootOnDebian() {
  // Not Ubuntu, whose package only points to a snap.
  const release = fs.existsSync("/etc/os-release") ? fs.readFileSync("/etc/os-release", "utf8") : "";
  return process.getuid?.() === 0 && /^ID=debian$/m.test(release);
}

/** The path of a Chromium, installed if need be. Empty stands for Playwright's own. */
export function ensureChromium() {
  const found = process.env.CHROMIUM_PATH || onPath();
  if (found) return found;
  console.error("Installing Chromium for the browser tests…");
  if (!isRootOnDebian()) {
    run("playwright", ["install", "chromium"]);
    return "";
  }
  process.env.DEBIAN_FRONTEND = "noninteractive";
  run("apt-get", ["update", "-qq"]);
  run("apt-get", ["install", "-y", "-qq", "--no-install-recommends", "chromium-headless-shell"]);
  return "/usr/bin/chromium-headless-shell";
}
