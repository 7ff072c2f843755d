import { PageHeader } from "@/components/admin/page-parts";
import { ThemeActions } from "@/components/admin/themes/theme-actions";
import { ThemeStudio } from "@/components/admin/themes/theme-studio";
import { mayDo } from "@/lib/access/actor";
import { LANGUAGE_NAMES } from "@/lib/i18n/messages";
import { canSend } from "@/lib/messages/channels";
import { getTheme } from "@/lib/themes/manage";
import { consoleContext, loadItem } from "../../console-context";
export default async function ThemePage({ params }: { params: Promise<{ id: string }> }) {
  const { tenant, actor, session } = await consoleContext("themes:read");
  const { id, warnings, createdAt, updatedAt, ...saved } = await loadItem(params, (wanted) =>
    getTheme(actor, wanted),
  );
  const mayChange = mayDo(actor, "themes:write");
  return (
    <>
      <PageHeader
        title={saved.name}
        description={
          saved.isDefault
            ? "For every client without a theme of its own, and for the portal."
            : "For the clients that choose it in their settings."
        }
        back={{ href: "/admin/themes", label: "All themes" }}
        action={mayChange && <ThemeActions id={id} name={saved.name} />}
      />
      <ThemeStudio
        key={id}
        id={id}
        saved={saved}
        tenantName={tenant.name}
        languages={LANGUAGE_NAMES}
        mayChange={mayChange}
        testRecipient={canSend(tenant, "email") ? (session.email ?? "") : undefined}
      />
    </>
  );
}
