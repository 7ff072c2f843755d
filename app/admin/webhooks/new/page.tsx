import { PageHeader } from "@/components/admin/page-parts";
import { WebhookForm } from "@/components/admin/webhooks/webhook-form";
import { clientNames } from "@/lib/clients/directory";
import { consoleContext } from "../../console-context";

export default async function NewWebhookPage() {
  const { actor } = await consoleContext("webhooks:write");
  return (
    <>
      <PageHeader title="New webhook" back={{ href: "/admin/webhooks", label: "All webhooks" }} />
      <WebhookForm clients={await clientNames(actor, { all: true })} />
    </>
  );
}
