import { tokenize, tokenTypes } from "css-tree/tokenizer";
import { ASSET_PATH } from "./design";

const AT_RULES = ["@media", "@supports", "@container", "@layer", "@keyframes"];

/** They take an address as a string, or once ran script. */
const LOADING_FUNCTIONS = /^(-\w+-)?(src|image|image-set|expression)\($/;

const OWN_IMAGE = new RegExp(
  `^url\\(\\s*(["']?)(${ASSET_PATH}[\\w-]+|data:image/(png|jpeg|gif|webp);base64,[\\w+/=]+)\\1\\s*\\)`,
  "i",
);

function faultOfToken(type: number, text: string, rest: () => string): string | undefined {
  const name = text.toLowerCase();
  if (type === tokenTypes.BadString || type === tokenTypes.BadUrl)
    return "a quote or a bracket is not closed";
  if (type === tokenTypes.AtKeyword)
    return AT_RULES.includes(name) ? undefined : `only ${AT_RULES.join(", ")} are allowed`;
  if (type !== tokenTypes.Function && type !== tokenTypes.Url) return undefined;
  // An escape can spell any name, such as u\72l.
  if (text.includes("\\")) return "a function's name or address cannot hold an escape";
  if (type === tokenTypes.Url || name === "url(") {
    return OWN_IMAGE.test(rest())
      ? undefined
      : `url() can hold only an uploaded image (${ASSET_PATH}…) or a data: image`;
  }
  return LOADING_FUNCTIONS.test(name) ? `${name}) is not allowed` : undefined;
}

/** Why the CSS could run script or load from elsewhere, if it could. The pages' own policy is the second guard. */
export function customCssFault(css: string): string | undefined {
  const lineOf = (offset: number) => css.slice(0, offset).split("\n").length;
  const markup = css.search(/<[/!]/);
  if (markup >= 0) return `Line ${lineOf(markup)}: CSS cannot hold HTML.`;

  let first: string | undefined;
  tokenize(css, (type, start, end) => {
    const fault = first ? undefined : faultOfToken(type, css.slice(start, end), () => css.slice(start));
    if (fault) first = `Line ${lineOf(start)}: ${fault}.`;
  });
  return first;
}
