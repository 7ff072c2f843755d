import { SearchX } from "lucide-react";
import Link from "next/link";
import { EmptyState } from "@/components/admin/list";
import { PageHeader } from "@/components/admin/page-parts";

export default function ConsoleNotFound() {
  return (
    <>
      <PageHeader title="Not found" />
      <EmptyState
        icon={<SearchX />}
        title="There is nothing here"
        text="It may have been deleted, or your role may not let you see it."
      >
        <Link href="/admin" className="button button-secondary">
          Go to the overview
        </Link>
      </EmptyState>
    </>
  );
}
