import { Play } from "lucide-react";
import { MailNotice } from "@/components/admin/mail-notice";
import { Activity } from "@/components/admin/overview/activity";
import { Checklist } from "@/components/admin/overview/checklist";
import { Facts, PageHeader, Section } from "@/components/admin/page-parts";
import { CopyValue } from "@/components/ui/copy-button";
import { mayDo } from "@/lib/access/actor";
import { hasDemo } from "@/lib/clients/demo-client";
import { mailRoute } from "@/lib/messages/channels";
import { PATHS } from "@/lib/oauth/paths";
import { firstSteps, OverviewQuery } from "@/lib/overview/overview";
import { consoleContext, listQuery } from "./console-context";

export default async function OverviewPage() {
  // Everyone with a role in the console lands here, so each part asks for its own permission.
  const { tenant, actor, query } = await consoleContext();
  const done = await firstSteps(actor);
  const checklist = <Checklist actor={actor} done={done} />;
  return (
    <>
      <PageHeader
        title="Overview"
        description="One account for all of your apps."
        action={
          hasDemo(tenant) && (
            // A plain link, because the demo is another app and must not be prefetched.
            <a href="/demo" className="button button-secondary">
              <Play aria-hidden />
              Open the demo app
            </a>
          )
        }
      />
      <MailNotice route={mailRoute(tenant)} />
      {/* Until there is an app, the figures have little to say. */}
      {!done.client && checklist}
      {mayDo(actor, "audit:read") && <Activity actor={actor} days={listQuery(OverviewQuery, query).days} />}
      {done.client && checklist}
      <Section title="Your provider" description="Apps find every endpoint and key from here.">
        <Facts
          facts={{
            Issuer: <CopyValue value={tenant.issuer} what="issuer" />,
            "Discovery URL": <CopyValue value={tenant.issuer + PATHS.discovery} what="discovery URL" />,
          }}
        />
      </Section>
    </>
  );
}
