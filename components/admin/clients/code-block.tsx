import { CopyButton } from "../../ui/copy-button";
import type { Snippet } from "./snippets";

export function CodeBlock({ file, code, recipe }: Snippet & { recipe: string }) {
  return (
    <figure aria-label={`${file} for ${recipe}`} className="overflow-hidden rounded-lg border">
      <figcaption className="flex items-center justify-between border-b py-0.5 pr-0.5 pl-3.5">
        <code className="text-muted wrap-anywhere">{file}</code>
        <CopyButton text={`${code}\n`} what={`${file} for ${recipe}`} />
      </figcaption>
      <pre
        tabIndex={0}
        className="overflow-x-auto -outline-offset-2 sm:whitespace-pre-wrap sm:wrap-anywhere bg-canvas p-3.5 font-mono text-xs leading-relaxed"
      >
        {code}
      </pre>
    </figure>
  );
}
