import type { z } from "zod";
import type { Client } from "@/lib/clients/client";
import type { Visit } from "@/lib/tenants/tenant";
import type { PersonGrant } from "../tokens/grant-store";

/** What a grant type decides. The token endpoint does the signing. */
export interface Issuance {
  scopes: string[];
  /** Absent when the client acts for itself. */
  grant?: PersonGrant;
  refreshToken?: string;
  nonce?: string;
}

export interface GrantType<Schema extends z.ZodType = z.ZodType> {
  type: Client["grantTypes"][number];
  params: Schema;
  redeem(call: { visit: Visit; client: Client; params: z.output<Schema> }): Issuance | Promise<Issuance>;
}
