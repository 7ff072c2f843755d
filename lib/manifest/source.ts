import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from "yaml";
import { errorMessage, type FieldErrors } from "@/lib/platform/errors";
import { isStorableText } from "@/lib/platform/validation";

type Environment = Record<string, string | undefined>;

/** `${NAME}`; a doubled dollar sign before the brace stands for the text itself. */
const VARIABLE = /\$(\$?)\{([A-Za-z_]\w*)\}/g;

/** A manifest as plain data, with the way back from a field to its line. */
export interface ManifestSource {
  data: unknown;
  /** The dotted paths of the values that held a variable. */
  expandedPaths: Set<string>;
  /** An error that names the file, the line and the field of each fault. It never quotes a value. */
  fault(fields: FieldErrors): Error;
}

export function parseSource(name: string, text: string, environment: Environment): ManifestSource {
  const lineCounter = new LineCounter();
  // JSON is YAML too. Pretty errors would quote the line, which may hold a password.
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: "silent" });
  const at = (offset: number) => `${name}, line ${lineCounter.linePos(offset).line}`;

  function fault(fields: FieldErrors): Error {
    const lines = Object.entries(fields).map(([dotted, { message }]) => {
      const field = dotted === "body" ? "the file" : dotted.replace(/\.(\d+)(?=\.|$)/g, "[$1]");
      // YAML reads +1202 as a number, and #5145e5 as a comment.
      const advice = message === "Must be text." ? " Put it in quotes or, if it is empty, remove it." : "";
      return `${at(offsetOf(document, dotted.split(".")))}: ${field}: ${message}${advice}`;
    });
    return new Error(lines.join("\n"));
  }

  const noBreakSpaceAt = strayNoBreakSpace(document, text);
  if (noBreakSpaceAt !== undefined)
    throw new Error(`${at(noBreakSpaceAt)}: replace the no-break space with an ordinary one.`);

  // Text copied from Markdown, or JSON with comments.
  const foreign = /^[ \t]*(```|\/\/)/m.exec(text);
  const [syntaxError] = [...document.errors, ...document.warnings];
  if (syntaxError && foreign) {
    const where = at(foreign.index + foreign[0].length);
    throw new Error(`${where}: remove the line that starts with ${foreign[1]}. A comment starts with #.`);
  }
  if (syntaxError) {
    const cause = syntaxError.code.toLowerCase().replaceAll("_", " ");
    throw new Error(
      `${at(syntaxError.pos[0])}: this is not valid YAML or JSON (${cause}). Check the indentation, quotes and brackets.`,
    );
  }
  visit(document, {
    Alias(_key, alias) {
      if (alias.resolve(document)) return;
      throw new Error(
        `${at(alias.range?.[0] ?? 0)}: no anchor has this name. Quote a value that starts with *.`,
      );
    },
  });

  const expandedPaths = new Set<string>();
  const unset: FieldErrors = {};
  function expand(value: unknown, path: string[]): unknown {
    const refuse = (message: string) => fault({ [path.join(".")]: { code: "invalid", message } });
    if (path.length > 32) throw refuse("Nested too deeply.");
    if (Array.isArray(value)) return value.map((item, index) => expand(item, [...path, String(index)]));
    if (typeof value === "object" && value !== null) {
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [key, expand(item, [...path, key])]),
      );
    }
    if (typeof value !== "string") return value;
    if (!isStorableText(value)) throw refuse("Holds a character that cannot be stored.");
    return value.replace(VARIABLE, (match, escaped: string, variable: string) => {
      const replacement = escaped ? match.slice(1) : environment[variable];
      if (replacement === undefined)
        unset[path.join(".")] = { code: "invalid", message: `The variable ${variable} is not set.` };
      expandedPaths.add(path.join("."));
      return replacement ?? "";
    });
  }

  const data = expand(plainData(name, document) ?? {}, []);
  if (Object.keys(unset).length > 0) throw fault(unset);
  return { data, expandedPaths, fault };
}

/** Text copied from a web page has these, and YAML would take them for part of a key. Inside a value they are harmless. */
function strayNoBreakSpace(document: Document, text: string): number | undefined {
  const offsets = [...text.matchAll(/^[ -]*(\w+:)?\u00a0/gm)].map(
    (match) => match.index + match[0].length - 1,
  );
  if (offsets.length === 0) return undefined;
  const values: [number, number, number][] = [];
  visit(document, {
    Scalar(_key, { type, range }) {
      if (type !== "PLAIN" && range) values.push(range);
    },
  });
  return offsets.find((offset) => !values.some(([start, end]) => start < offset && offset < end));
}

function plainData(name: string, document: Document): unknown {
  try {
    return document.toJS();
  } catch (error) {
    throw new Error(`${name}: ${errorMessage(error)}`, { cause: error });
  }
}

/** Where the field stands or, if it is missing, the nearest thing around it. */
function offsetOf(document: Document, path: string[]): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const segment of path) {
    const pair = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && String(key.value) === segment)
      : undefined;
    const marker = isSeq(node) ? node.items[Number(segment)] : pair?.key;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
    node = pair ? pair.value : marker;
  }
  return offset;
}
