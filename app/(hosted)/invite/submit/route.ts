import { inviteForm } from "@/lib/http/invite-form";
export const POST = inviteForm;
