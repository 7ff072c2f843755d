/** The options of a picker as value and text. Those that share a name are told apart by their values. */
export function labelled(options: Record<string, string>): [value: string, text: string][] {
  const uses = new Map<string, number>();
  for (const name of Object.values(options)) uses.set(name, (uses.get(name) ?? 0) + 1);
  return Object.entries(options).map(([value, name]) => [
    value,
    value && uses.get(name) !== 1 ? `${name} (${value})` : name,
  ]);
}

/** The inside of a `select`. */
export function Options({ options }: { options: Record<string, string> }) {
  return labelled(options).map(([value, text]) => (
    <option key={value} value={value}>
      {text}
    </option>
  ));
}
