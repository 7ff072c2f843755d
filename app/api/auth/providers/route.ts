import { z } from "zod";
import { findActiveClientBySlug } from "@/lib/clients/client";
import { publicEndpoint } from "@/lib/http/api-endpoint";
import { notFound } from "@/lib/platform/errors";
import { providerInfo, providersFor } from "@/lib/providers/provider";
import { ProviderInfo } from "@/lib/providers/schema";

export const GET = publicEndpoint({
  summary: "List the providers that an app offers",
  query: z.object({ client_slug: z.string().max(64).default("default") }),
  response: z.array(ProviderInfo),
  async handle({ visit: { tenant }, query: { client_slug: slug } }) {
    const client = await findActiveClientBySlug(tenant, slug);
    if (!client && slug !== "default") throw notFound("client");
    return (await providersFor(tenant, client)).map((provider) => providerInfo(tenant, provider));
  },
});
