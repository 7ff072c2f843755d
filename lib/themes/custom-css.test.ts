import fc from "fast-check";
import { expect, test } from "vitest";
import { customCssFault } from "./custom-css";

test.each([
  ".hosted-card > h1 { color: red; content: '>' }",
  "@media (width < 600px) { .input { border-radius: 0 } }",
  ".a { background: url(/api/assets/abc_DEF-1) }",
  '.a { background: url( "data:image/png;base64,AAAA" ) }',
  "/* url(https://example.com) */ .a { color: rgb(0 0 0 / 50%) }",
])("accepts %s", (css) => expect(customCssFault(css)).toBeUndefined());

test.each([
  '@import "https://example.com/a.css";',
  '@\\69mport "a.css";',
  "@font-face { font-family: a; src: local(a) }",
  ".a { background: url(https://example.com/a.png) }",
  ".a { background: URL('//example.com/a.png') }",
  ".a { background: u\\72l(https://example.com/a.png) }",
  ".a { background: url(/api/assets/../../logout) }",
  ".a { background: url(data:image/svg+xml;base64,AAAA) }",
  '.a { background: -webkit-image-set("https://example.com/a.png" 1x) }',
  ".a { width: expression(alert(1)) }",
  ".a { content: '</style><script>alert(1)</script>' }",
])("refuses %s, and names its line", (css) => expect(customCssFault(`\n${css}`)).toMatch(/^Line 2: /));

test("nothing that is accepted can close its style element", () => {
  const part = fc.constantFrom(
    "<",
    "/",
    "style",
    "STYLE",
    ">",
    "/*",
    "*/",
    '"',
    "\\",
    "\n",
    "url(",
    ")",
    "!--",
  );
  fc.assert(
    fc.property(fc.array(part, { maxLength: 12 }), (parts) => {
      const css = parts.join("");
      return customCssFault(css) !== undefined || !/<\/style/i.test(css);
    }),
    { seed: 1, numRuns: 3000 },
  );
});
