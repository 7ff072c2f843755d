import { ShieldCheck } from "lucide-react";
import { EmptyState } from "@/components/admin/empty-state";
import { PageHeader } from "@/components/admin/page-parts";
import { consoleContext } from "../console-context";

/** Where the tab that was opened for a step-up ends. */
export default async function ConfirmedPage() {
  await consoleContext();
  return (
    <>
      <PageHeader title="Back to your change" />
      <EmptyState
        icon={<ShieldCheck />}
        title="You can close this tab"
        text="Your change is not saved yet. Send it again in the tab that you came from."
      />
    </>
  );
}
