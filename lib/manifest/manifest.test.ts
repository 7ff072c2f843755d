import fc from "fast-check";
import { expect, test } from "vitest";
import { parseManifest } from "./manifest";

const parse = (text, environment = {}) => parseManifest("m.yaml", text, environment);

test("a variable's value stays text, whatever it holds", () => {
  const { users } = parse("users:\n  - email: a@example.com\n    name: ${NAME} $${KEPT}\n# ${UNSET}", {
    NAME: 'x"\n    role: owner',
  });
  expect(users).toEqual([{ email: "a@example.com", name: 'x"\n    role: owner ${KEPT}' }]);
});

test("a variable can fill in a number or a switch, and digits stay text where text is wanted", () => {
  const text =
    "settings:\n  codeTtl: ${TTL}\n  strictOfflineAccess: ${ON}\nusers:\n  - email: a@example.com\n    name: ${TTL}";
  expect(parse(text, { TTL: "30", ON: "true" })).toMatchObject({
    settings: { codeTtl: 30, strictOfflineAccess: true },
    users: [{ name: "30" }],
  });
});

test("JSON, with tabs too, reads as YAML does, and an empty file is an empty manifest", () => {
  const content = { users: [{ email: "a@example.com" }] };
  expect(parse(JSON.stringify(content, null, "\t"))).toMatchObject(content);
  expect(parse("# Nothing yet\nusers:\n")).toMatchObject({ settings: {}, users: [], clients: [] });
});

test("a no-break space inside a block of text is part of it", () => {
  expect(parse("name: |-\n  A\n  \u00a0B").name).toBe("A\n\u00a0B");
});

test.each([
  ["users:\n  - email: nope", "line 2: users[0].email: Enter an email address"],
  ["users:\n  - email: a@example.com\n  - name: B", "line 3: users[1].email: This field is required."],
  ["users:\n  - email: a@example.com\n    pasword: hunter2", "line 3: users[0].pasword: Not a known field."],
  [
    "users:\n  - email: a@example.com\n    password: ${MISSING}",
    "line 3: users[0].password: The variable MISSING is not set.",
  ],
  [
    "users:\n  - email: a@example.com\n  - email: A@example.com",
    "line 3: users[1].email: The same as in users[0].",
  ],
  ["users:\n  - email: a@example.com\n    password: *hunter2", "line 3: no anchor"],
  ['users:\n  - password: "hunter2\\q"', "line 2: this is not valid YAML"],
  ["users: []\nusers: []", "line 2: this is not valid YAML or JSON (duplicate key)"],
  ["\nclient: []", "line 2: client: Not a known field."],
  ["users:\n  - email:\u00a0a@example.com", "line 2: replace the no-break space"],
  ["users:\n  - phone: +12025550143", "line 2: users[0].phone: Must be text. Put it in quotes"],
  [
    "roles:\n  - name: Help desk\n  - key: help-desk\n    name: B",
    "line 3: roles[1].key: The same as in roles[0].",
  ],
  ["groups:\n  - name: Staff\n  - name: staff", "line 3: groups[1].slug: The same as in groups[0]."],
  ["themes:\n  - name: A\n  - name: A", "line 3: themes[1].name: The same as in themes[0]."],
  ["```yaml\nname: A\n```", "line 1: remove the line that starts with ```"],
  ['// Ours\n{\n  "name": "A"\n}', "line 1: remove the line that starts with //"],
  ["- a", "line 1: the file: Must be a set of fields."],
  ["clients:\n  - id: a\n    name: A", "line 2: clients[0].redirectUris: Add at least one"],
  ["clients:\n  - name: A", "line 2: clients[0].id: Give an id or a slug"],
  [
    "clients:\n  - id: a\n    name: A\n    redirectUris:\n      - https://a.example\n      - nope",
    "line 6: clients[0].redirectUris[1]:",
  ],
])("%j is refused with its line and field", (text, message) => {
  expect(() => parse(text)).toThrow(`m.yaml, ${message}`);
  expect(() => parse(text)).not.toThrow("hunter2");
});

test("any text is either read or refused by the file's name", () => {
  const token = fc.constantFrom(
    "users",
    "clients",
    "email",
    ": ",
    "- ",
    "\n",
    "  ",
    "[",
    "]",
    "{",
    "}",
    "&a ",
    "*a",
    "<<",
    "${X}",
    '"',
    "? ",
    "!!x ",
    "---",
  );
  fc.assert(
    fc.property(fc.array(token, { maxLength: 14 }), (tokens) => {
      try {
        parse(tokens.join(""));
      } catch (error) {
        expect(error.message).toMatch(/^m\.yaml/);
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});
