import type { Instrumentation } from "next";
import { runtime } from "./lib/platform/runtime";

/** Next.js calls this when a page fails. Route handlers log their own errors. */
export const onRequestError: Instrumentation.onRequestError = (error, { headers }) => {
  runtime().log.error({ requestId: headers["x-request-id"], error }, "page failed");
};
