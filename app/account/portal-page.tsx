import type { ReactNode } from "react";
import { type PortalPageName, PortalShell } from "@/components/account/portal-shell";
import { CardFooter, HostedCard } from "@/components/hosted/hosted-card";
import { hostedWording, pageContext } from "../page-context";
import { requireSignIn } from "../require-sign-in";

export async function PortalPage({ page, children }: { page: PortalPageName; children: ReactNode }) {
  const { tenant } = await pageContext();
  const { self, actor } = await requireSignIn();
  const { t, notice, errorFor } = await hostedWording();
  return (
    <PortalShell
      t={t}
      page={page}
      tenantName={tenant.name}
      person={self.user}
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
