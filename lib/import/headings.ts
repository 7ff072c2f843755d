// The names under which spreadsheets, Auth0 and Keycloak give each field, without case, accents, spaces or punctuation.

const NAMES = {
  id: "id userid",
  email:
    "email emailaddress mail mailaddress primaryemail workemail useremail emailadresse adresseemail courriel correo correoelectronico",
  emailVerified: "emailverified verified isemailverified",
  username: "username login preferredusername benutzername",
  phone: "phone phonenumber mobile mobilephone mobilenumber telephone telefon telefono",
  phoneVerified: "phoneverified phonenumberverified",
  name: "name fullname displayname",
  firstName: "firstname givenname forename vorname prenom",
  lastName: "lastname familyname surname nachname",
  picture: "picture",
  locale: "locale language",
  role: "role",
  isActive: "isactive active enabled",
  blocked: "blocked disabled",
  status: "status",
  groups: "groups group",
  entitlements: "entitlements",
  password: "password",
  passwordHash: "passwordhash hash",
  requirePasswordReset: "requirepasswordreset",
};
export type ImportField = keyof typeof NAMES;

export type RawUser = Partial<Record<ImportField, unknown>>;

/** One entry of a file. `row` counts lines in a spreadsheet, and entries in JSON. */
export interface Entry {
  row: number;
  user: RawUser;
  notes?: string[];
  /** Why the entry is no person, or cannot be read. */
  skip?: string;
  fault?: string;
}

/** An entry that has been found, but not read into fields, which costs more than finding it. */
export type UnreadEntry = () => Entry;

const FIELD_BY_NAME = new Map(
  Object.entries(NAMES).flatMap(([field, names]) =>
    names.split(" ").map((name) => [name, field as ImportField]),
  ),
);

export function fieldNamed(heading: string): ImportField | undefined {
  return FIELD_BY_NAME.get(
    heading
      .normalize("NFKD")
      .toLowerCase()
      // "Email 1" is the address, and "Email 2" is not.
      .replace(/[^a-z2-9]/g, ""),
  );
}

export const IDENTIFIER_FIELDS: ImportField[] = ["email", "username", "phone"];
