import { requireStep } from "../current-step";
import { ConsentCard } from "./consent-card";

export default async function ConsentPage() {
  const { step, hidden } = await requireStep("consent");
  return (
    <ConsentCard
      app={step.client.name}
      session={step.session}
      request={step.request}
      providerAccess={step.providerAccess}
      hidden={hidden}
    />
  );
}
