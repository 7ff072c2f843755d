/** The values by which an entry is found. It must read exactly as in the index `audit_entries_terms_idx`. */
export const SEARCH_TERMS = `ARRAY["actorId", "targetId", "ipAddress", "requestId",
  details->>'userId', details->>'clientId', details->>'reason']`;
