import { z } from "zod";
import { findRole } from "@/lib/access/roles";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { UserView } from "@/lib/users/schema";
import { signedInUser } from "@/lib/users/self";

export const GET = authEndpoint({
  summary: "Tell whether this browser is signed in, without extending its session",
  response: z.object({
    authenticated: z.boolean(),
    isAdmin: z.boolean(),
    requirePasswordReset: z.boolean(),
    user: UserView.pick({ id: true, email: true, name: true, role: true }).optional(),
  }),
  async handle({ visit, browser }) {
    const user = await signedInUser(visit.tenant, browser);
    const role = user && (await findRole(visit.tenant, user.role));
    const data = {
      authenticated: user !== undefined,
      isAdmin: Boolean(role?.permissions.length),
      requirePasswordReset: user?.requirePasswordReset ?? false,
      user,
    };
    return { data };
  },
});
