import { type Kind, TYPE_SUMMARIES } from "@/components/admin/providers/kind";
import { PRESETS } from "@/lib/providers/presets/index";
import type { ProviderType } from "@/lib/providers/schema";

export function kindOf(type: ProviderType): Kind {
  const { name, isOpenId, needsSecret, defaultIssuer, scopes, claims } = PRESETS[type];
  return { type, name, isOpenId, needsSecret, defaultIssuer, scopes, claims };
}

export const KINDS = (Object.keys(TYPE_SUMMARIES) as ProviderType[]).map(kindOf);
