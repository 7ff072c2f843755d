import { ArrowUpRight } from "lucide-react";
import { Panel } from "@/components/account/panel";
import { Avatar } from "@/components/ui/avatar";
import { Notice } from "@/components/ui/notice";
import { listApps } from "@/lib/account/apps";
import { clientHome, findActiveClientBySlug } from "@/lib/clients/client";
import { hostedWording, pageContext } from "../page-context";
import { requireSignIn } from "../require-sign-in";
import { PortalPage } from "./portal-page";

export default async function AppsPage() {
  const { tenant, query } = await pageContext();
  const { self, actor } = await requireSignIn();
  const { t } = await hostedWording();
  const apps = await listApps(self);
  // A sign-in that began at an app and ended in another browser.
  const wanted = query.app ? await findActiveClientBySlug(tenant, query.app) : undefined;
  const wantedHome = wanted && clientHome(wanted);

  return (
    <PortalPage page="apps">
      <Notice tone="info">
        {actor.permissions.length === 0 && query.from === "admin" && t("account.noConsole")}
      </Notice>
      {wantedHome && (
        <Panel
          title={t("portal.apps.signedIn")}
          action={
            <a href={wantedHome} className="button button-primary">
              {t("common.continueTo", { app: wanted.name })}
            </a>
          }
        />
      )}
      {apps.length === 0 && (
        <Panel title={t("portal.apps.emptyTitle")} description={t("portal.apps.emptyBody")} />
      )}
      <ul className="grid grid-cols-1 gap-4 sm:grid-cols-2">
        {apps.map(({ clientId, name, url }) => (
          <li key={clientId}>
            <a
              href={url}
              className="panel flex items-center gap-4 p-4 transition-colors hover:border-line-strong"
            >
              <Avatar name={name} size="large" square />
              <span className="grid min-w-0 flex-1">
                <span className="truncate font-medium">{name}</span>
                <span className="truncate text-small text-muted">{new URL(url).host}</span>
              </span>
              <ArrowUpRight aria-hidden className="size-4 shrink-0 text-muted" />
            </a>
          </li>
        ))}
      </ul>
    </PortalPage>
  );
}
