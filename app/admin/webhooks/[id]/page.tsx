import { Send, Webhook } from "lucide-react";
import { ActionButton } from "@/components/admin/action-button";
import { RevealedSecret } from "@/components/admin/console-state";
import { Deliveries } from "@/components/admin/deliveries";
import { currentTab, Editable, PageHeader, Tabs } from "@/components/admin/page-parts";
import { WebhookBadge } from "@/components/admin/status-badge";
import { WebhookForm } from "@/components/admin/webhooks/webhook-form";
import { WebhookSecurity } from "@/components/admin/webhooks/webhook-security";
import { Avatar } from "@/components/ui/avatar";
import { mayDo } from "@/lib/access/actor";
import { clientNames } from "@/lib/clients/directory";
import { DeliveryQuery, failingAmong } from "@/lib/deliveries/history";
import { listWebhookDeliveries } from "@/lib/webhooks/deliveries";
import { getWebhook } from "@/lib/webhooks/manage";
import { consoleContext, listQuery, loadItem } from "../../console-context";

export default async function WebhookPage({ params }: { params: Promise<{ id: string }> }) {
  const { actor, query } = await consoleContext("webhooks:read");
  const webhook = await loadItem(params, (id) => getWebhook(actor, id));
  const { id, url, isActive } = webhook;
  const isFailing = (await failingAmong([id])).includes(id);
  const mayWrite = mayDo(actor, "webhooks:write");
  const tabs: Record<string, string> = {
    deliveries: "Deliveries",
    settings: "Settings",
    ...(mayWrite && { security: "Security" }),
  };
  const tab = currentTab(tabs, query.tab);
  const deliveryQuery = listQuery(DeliveryQuery, query);
  const name = webhook.description ?? new URL(url).host;
  const sendTest = (
    <ActionButton
      method="POST"
      path={`/webhooks/${id}/test`}
      success="Test event queued"
      next={`/admin/webhooks/${id}`}
    >
      <Send aria-hidden />
      Send a test
    </ActionButton>
  );

  return (
    <>
      <PageHeader
        title={name}
        back={{ href: "/admin/webhooks", label: "All webhooks" }}
        picture={<Avatar name={name} icon={<Webhook />} size="large" square />}
        description={
          <>
            {url}
            <WebhookBadge isActive={isActive} isFailing={isFailing} />
          </>
        }
        action={mayWrite && sendTest}
      />
      <RevealedSecret what="signing secret" />
      <Tabs tabs={tabs} current={tab} />
      {tab === "deliveries" && (
        <Deliveries
          page={await listWebhookDeliveries(actor, id, deliveryQuery)}
          tab={tab}
          status={deliveryQuery.status}
          replayPath={mayWrite ? `/webhooks/${id}/deliveries` : undefined}
          emptyText="Send a test to see whether the app answers. Each delivery stays here for 30 days."
        />
      )}
      {tab === "settings" && (
        <Editable refusal={mayWrite ? undefined : "Your role only reads this webhook"}>
          <WebhookForm webhook={webhook} clients={await clientNames(actor, { all: true })} />
        </Editable>
      )}
      {tab === "security" && <WebhookSecurity webhook={webhook} />}
    </>
  );
}
