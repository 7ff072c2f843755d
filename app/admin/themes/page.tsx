import { Palette } from "lucide-react";
import Link from "next/link";
import { EmptyState } from "@/components/admin/empty-state";
import { PageHeader } from "@/components/admin/page-parts";
import { NewThemeDialog } from "@/components/admin/themes/theme-actions";
import { ThemeThumbnail } from "@/components/admin/themes/theme-thumbnail";
import { Badge } from "@/components/ui/badge";
import { mayDo } from "@/lib/access/actor";
import { listThemes } from "@/lib/themes/manage";
import { consoleContext } from "../console-context";

export default async function ThemesPage() {
  const { actor } = await consoleContext("themes:read");
  const themes = await listThemes(actor);
  const mayWrite = mayDo(actor, "themes:write");
  return (
    <>
      <PageHeader
        title="Themes"
        description="How the sign-in pages and mails look. Each client can have its own."
        action={mayWrite && <NewThemeDialog isFirst={themes.length === 0} />}
      />
      {themes.length === 0 && (
        <EmptyState
          icon={<Palette />}
          title="No themes yet"
          text="Create a theme with your logo, colours and words. Until then, pages have Portico’s look."
        >
          {mayWrite && <NewThemeDialog isFirst inEmptyList />}
        </EmptyState>
      )}
      <ul className="grid grid-cols-1 gap-5 sm:grid-cols-2 xl:grid-cols-3">
        {themes.map((theme) => (
          <li key={theme.id}>
            <Link
              href={`/admin/themes/${theme.id}`}
              prefetch={false}
              className="panel block overflow-hidden transition-colors hover:border-line-strong"
            >
              <ThemeThumbnail design={theme} />
              <span className="flex min-h-12 items-center gap-2 border-t px-4">
                <span className="flex-1 truncate font-medium">{theme.name}</span>
                {theme.warnings.length > 0 && <Badge tone="warning">Low contrast</Badge>}
                {theme.isDefault && <Badge tone="success">Default</Badge>}
              </span>
            </Link>
          </li>
        ))}
      </ul>
    </>
  );
}
