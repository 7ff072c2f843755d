import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export default function setup() {
  const script = fileURLToPath(new URL("install-packages.sh", import.meta.url));
  const { status, stderr, error } = spawnSync("bash", [script, "--check"], { encoding: "utf8" });
  if (status !== 0) throw error ?? new Error(stderr.trim());
}
