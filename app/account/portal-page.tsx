import type { ReactNode } from "react";
import { type PortalPageName, PortalShell } from "@/components/account/portal-shell";
import { CardFooter, HostedCard } from "@/components/hosted/hosted-card";
import { groupSlugsOf } from "@/lib/groups/membership";
import { hostedWording, pageContext } from "../page-context";
import { requireSignIn } from "../require-sign-in";

interface PortalPageProps {
  page: PortalPageName;
  /** For a page below the one in the menu. */
  heading?: { title: string; lead: string };
  children: ReactNode;
}

export async function PortalPage({ page, heading, children }: PortalPageProps) {
  const { tenant } = await pageContext();
  const { self, actor } = await requireSignIn();
  const { t, notice, errorFor } = await hostedWording();
  return (
    <PortalShell
      t={t}
      page={page}
      heading={heading}
      tenantName={tenant.name}
      person={self.user}
      hasGroups={page === "groups" || (await groupSlugsOf(self.user.id)).length > 0}
      hasConsole={actor.permissions.length > 0}
      notice={notice}
      error={errorFor("form")}
    >
      {children}
    </PortalShell>
  );
}

interface TaskPageProps {
  title: string;
  lead: ReactNode;
  /** The portal page that the task began on. */
  back: string;
  children: ReactNode;
}

/** One change, on a page of its own. */
export async function TaskPage({ title, lead, back, children }: TaskPageProps) {
  const { t, notice, errorFor } = await hostedWording();
  return (
    <HostedCard t={t} title={title} lead={lead} notice={notice} error={errorFor("form")}>
      {children}
      <CardFooter>
        <a href={back} className="link-quiet">
          {t("account.back")}
        </a>
      </CardFooter>
    </HostedCard>
  );
}
