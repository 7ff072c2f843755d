import { tenantById, type Visit } from "@/lib/tenants/tenant";

/** How the front tells Next.js what it found out. It overwrites whatever a visitor sends under this name. */
export const VISIT_HEADER = "x-portico-visit";

export interface HttpVisit extends Visit {
  target: string;
  /** Of the Content-Security-Policy, if the answer can be a page. */
  nonce: string | undefined;
}

type VisitNote = Omit<HttpVisit, "tenant"> & { tenantId: string };

/** A request that the front hands straight to a route needs no header. */
const VISIT = Symbol.for("portico.visit");
type VisitedRequest = Request & { [VISIT]?: HttpVisit };

export function attachVisit(request: VisitedRequest, visit: HttpVisit): void {
  request[VISIT] = visit;
}

export function encodeVisit({ tenant, ...visit }: HttpVisit): string {
  const note: VisitNote = { ...visit, tenantId: tenant.id };
  return Buffer.from(JSON.stringify(note)).toString("base64url");
}

export async function visitFromHeaders(headers: Pick<Headers, "get">): Promise<HttpVisit> {
  const encoded = headers.get(VISIT_HEADER);
  if (!encoded) throw new Error("The request did not come through Portico's front.");
  const { tenantId, ...rest } = JSON.parse(Buffer.from(encoded, "base64url").toString()) as VisitNote;
  const tenant = await tenantById(tenantId);
  if (!tenant) throw new Error("The request's tenant is gone.");
  return { ...rest, tenant };
}

export async function visitOf(request: VisitedRequest): Promise<HttpVisit> {
  return request[VISIT] ?? visitFromHeaders(request.headers);
}
