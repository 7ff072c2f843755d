import { popupPage } from "@/lib/http/popup-page";

export const GET = popupPage;
