export const formatNumber = (value: number) => value.toLocaleString("en");

/** Such as "1 user" and "1,200 users". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${formatNumber(count)} ${count === 1 ? one : many}`;
}

export interface Figure {
  label: string;
  value: string;
  note?: string;
}

export function Figures({ figures }: { figures: Figure[] }) {
  return (
    <dl className="grid grid-cols-2 gap-3 sm:gap-4 lg:grid-cols-4">
      {figures.map(({ label, value, note }) => (
        <div key={label} className="panel p-4 sm:p-5">
          <dt className="text-muted">{label}</dt>
          <dd className="mt-1 text-2xl font-semibold tracking-tight tabular-nums sm:text-3xl">{value}</dd>
          {note && <dd className="mt-1 text-small text-muted">{note}</dd>}
        </div>
      ))}
    </dl>
  );
}
