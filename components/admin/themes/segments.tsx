import { useId } from "react";

interface SegmentsProps<Value extends string> {
  label: string;
  options: Record<Value, string>;
  value: Value;
  onChange: (value: Value) => void;
}

/** Radio buttons that look like one bar. */
export function Segments<Value extends string>({ label, options, value, onChange }: SegmentsProps<Value>) {
  const name = useId();
  return (
    <div role="radiogroup" aria-label={label} className="flex rounded-lg bg-sunken p-0.5">
      {(Object.keys(options) as Value[]).map((option) => (
        <label
          key={option}
          className="relative flex-1 rounded-md px-3 py-1.5 text-center text-small font-medium whitespace-nowrap text-muted outline-accent-ink has-checked:bg-surface has-checked:text-ink has-checked:shadow-control has-checked:ring has-checked:ring-line-strong has-focus-visible:outline-2"
        >
          <input
            type="radio"
            name={name}
            checked={option === value}
            onChange={() => onChange(option)}
            className="absolute inset-0 size-full cursor-pointer opacity-0"
          />
          {options[option]}
        </label>
      ))}
    </div>
  );
}
