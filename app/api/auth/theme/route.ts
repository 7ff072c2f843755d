import { z } from "zod";
import { publicEndpoint } from "@/lib/http/api-endpoint";
import { clientOfJourney } from "@/lib/sign-in/journey";
import { DEFAULT_DESIGN } from "@/lib/themes/design";
import { ThemeView } from "@/lib/themes/schema";
import { designFor } from "@/lib/themes/theme";
export const GET = publicEndpoint({
  summary: "Get the theme of an app, or the tenant's default",
  query: z.object({ client_slug: z.string().max(64).optional(), theme_id: z.string().max(64).optional() }),
  response: ThemeView.omit({ isDefault: true, warnings: true, createdAt: true, updatedAt: true }).partial({
    id: true,
    name: true,
  }),
  async handle({ visit: { tenant }, query }) {
    const client = await clientOfJourney(tenant, { clientSlug: query.client_slug });
    return (await designFor(tenant, query.theme_id ?? client?.themeId)) ?? DEFAULT_DESIGN;
  },
});
