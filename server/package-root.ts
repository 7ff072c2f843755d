import { fileURLToPath } from "node:url";

/** This file runs as part of a bundle in `dist/`. */
export const PACKAGE_ROOT = fileURLToPath(new URL("..", import.meta.url));
