/** Short names as they appear in a token, such as scopes or permissions. */
export function CodeChips({ names, empty }: { names: readonly string[]; empty?: string }) {
  if (names.length === 0) return <span className="text-small text-muted">{empty}</span>;
  return (
    <span className="flex flex-wrap gap-1.5">
      {names.map((name) => (
        <code key={name} className="rounded-md bg-sunken px-1.5 py-0.5 text-xs text-ink wrap-anywhere">
          {name}
        </code>
      ))}
    </span>
  );
}
