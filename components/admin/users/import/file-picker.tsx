import { FileText, Upload } from "lucide-react";

interface FilePickerProps {
  file: File | undefined;
  onPick: (file: File) => void;
}

/** The input covers the whole area unseen, so that a file can also be dropped on it. */
export function FilePicker({ file, onPick }: FilePickerProps) {
  const Icon = file ? FileText : Upload;
  return (
    <div className="relative grid justify-items-center gap-1 rounded-xl border border-dashed border-line-strong px-4 py-8 text-center outline-offset-2 outline-accent-ink hover:bg-canvas has-focus-visible:outline-2">
      <Icon aria-hidden className="mb-1 size-6 text-accent-ink" />
      <p className="font-medium wrap-anywhere">{file?.name ?? "Choose a file, or drop it here"}</p>
      <p className="text-small text-muted">
        {file ? "Choose another to replace it" : "CSV or JSON, up to 200 MiB"}
      </p>
      <input
        type="file"
        aria-label="File to import"
        title=""
        className="absolute inset-0 size-full cursor-pointer opacity-0"
        onChange={({ target }) => {
          const picked = target.files?.[0];
          if (picked) onPick(picked);
          // Otherwise the same file, mended and chosen again, would not count as a change.
          target.value = "";
        }}
      />
    </div>
  );
}
