import { NewClientForm } from "@/components/admin/clients/new-client-form";
import { PageHeader } from "@/components/admin/page-parts";
import { consoleContext } from "../../console-context";

export default async function NewClientPage() {
  await consoleContext("clients:write");
  return (
    <>
      <PageHeader title="New client" back={{ href: "/admin/clients", label: "All clients" }} />
      <NewClientForm />
    </>
  );
}
