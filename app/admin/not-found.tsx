import { SearchX } from "lucide-react";
import { EmptyState } from "@/components/admin/empty-state";
import { PageHeader } from "@/components/admin/page-parts";

export default function ConsoleNotFound() {
  return (
    <>
      <PageHeader title="Not found" />
      <EmptyState
        icon={<SearchX />}
        title="There is nothing here"
        text="It may have been deleted, or your role may not let you see it."
        link={{ href: "/admin", label: "Go to the overview" }}
      />
    </>
  );
}
