import type { Design } from "@/lib/themes/design";
/** A sketch of the login page. It is SVG because the pages' policy allows no inline style. */
export function ThemeThumbnail({ design }: { design: Design }) {
  const { layout, radius, backgroundImage } = design;
  const { accent, background, surface, text, border } =
    design.colorScheme === "dark" ? design.dark : design.light;
  const isSplit = layout === "split";
  const picture = { width: isSplit ? 160 : 320, height: 180 };
  return (
    <svg aria-hidden viewBox="0 0 320 180" className="block w-full">
      <rect width="320" height="180" fill={isSplit ? surface : background} />
      {layout !== "centered" && <rect {...picture} fill={accent} />}
      {layout !== "centered" && backgroundImage && (
        <image {...picture} href={backgroundImage} preserveAspectRatio="xMidYMid slice" />
      )}
      <g transform={`translate(${isSplit ? 180 : 100} 22)`}>
        <rect width="120" height="136" rx={radius * 0.8} fill={surface} stroke={isSplit ? "none" : border} />
        <circle cx="60" cy="22" r="8" fill={accent} />
        <rect x="35" y="38" width="50" height="5" rx="2.5" fill={text} />
        {[56, 78].map((y) => (
          <rect
            key={y}
            x="14"
            y={y}
            width="92"
            height="14"
            rx={Math.min(radius * 0.4, 7)}
            fill="none"
            stroke={border}
          />
        ))}
        <rect x="14" y="104" width="92" height="15" rx={Math.min(radius * 0.4, 7)} fill={accent} />
      </g>
    </svg>
  );
}
