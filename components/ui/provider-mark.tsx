import { KeyRound } from "lucide-react";
import type { ProviderType } from "@/lib/providers/schema";

export function ProviderMark({ iconUrl }: { type: ProviderType | "solana"; iconUrl?: string | null }) {
  return iconUrl ? <img src={iconUrl} alt="" className="size-4 object-contain" /> : <KeyRound aria-hidden />;
}
