import js from "@eslint/js";
import reactHooks from "eslint-plugin-react-hooks";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";
import { layering } from "./scripts/layering-rule.js";

const TESTS = ["e2e/**", "**/*.test.ts"];
const APOSTROPHE = "/[a-z]'[a-z]/i";

export default defineConfig(
  { ignores: [".next", "dist", "lib/platform/generated", "next-env.d.ts", "test-results", ".portico"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["**/*.{ts,tsx}"], extends: [typescript.configs.recommended] },
  {
    files: ["{app,components,lib,server,verify}/**/*.{ts,tsx}"],
    ignores: TESTS,
    extends: [typescript.configs.recommendedTypeChecked, reactHooks.configs.flat.recommended],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { portico: { rules: { layering } } },
    rules: {
      "portico/layering": "error",
      eqeqeq: "error",
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }],
    },
  },
  {
    files: ["{app,components}/**/*.tsx"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: `:matches(Literal, JSXText)[value=${APOSTROPHE}], TemplateElement[value.raw=${APOSTROPHE}]`,
          message: "Text on a page has curly apostrophes (’).",
        },
      ],
    },
  },
);
