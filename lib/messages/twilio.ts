import { z } from "zod";
import { fetchOutbound } from "@/lib/platform/outbound";
import { runtime } from "@/lib/platform/runtime";
import type { Delivery } from "./delivery";

const TwilioError = z.object({ code: z.number() });

/** Creates a Message resource. Twilio's 201 says that it has queued the text, not that it has arrived. */
export async function deliverByTwilio(to: string, text: string): Promise<Delivery> {
  const { twilio, allowedOutbound } = runtime().config;
  if (!twilio) return { outcome: "delayed", cause: "TWILIO_ACCOUNT_SID is not set." };
  const { apiUrl, accountSid, authToken, sender } = twilio;

  const url = `${apiUrl}/2010-04-01/Accounts/${encodeURIComponent(accountSid)}/Messages.json`;
  const { status, body } = await fetchOutbound(url, allowedOutbound, {
    method: "POST",
    headers: {
      authorization: `Basic ${Buffer.from(`${accountSid}:${authToken}`).toString("base64")}`,
      "content-type": "application/x-www-form-urlencoded",
    },
    body: new URLSearchParams({ To: to, Body: text, ...sender }).toString(),
  });
  if (status >= 200 && status < 300) return { outcome: "sent" };
  // 400 is for this message: a number that is invalid, barred or unsubscribed.
  const outcome = status === 400 ? "refused" : "delayed";
  return { outcome, cause: `Twilio answered ${status}, error ${errorNumber(body) ?? "unknown"}` };
}

function errorNumber(body: string): number | undefined {
  try {
    return TwilioError.parse(JSON.parse(body)).code;
  } catch {
    return undefined;
  }
}
