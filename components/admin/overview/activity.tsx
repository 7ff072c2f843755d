import type { Actor } from "@/lib/access/actor";
import { getOverview } from "@/lib/overview/overview";
import { counted, Figures, formatNumber } from "../figures";
import { OpenIncidents } from "../incidents";
import { SignInPanel } from "./sign-in-panel";

/** Rounded down, so that 100% means everyone. */
function share(part: number, whole: number): string {
  const percent = Math.floor((part * 100) / Math.max(whole, 1));
  return percent === 0 && part > 0 ? "<1%" : `${percent}%`;
}

export async function Activity({ actor, days }: { actor: Actor; days: number }) {
  const { signIns, users, activeUsers, usersWithMfa, openIncidents } = await getOverview(actor, days);
  return (
    <>
      <Figures
        figures={[
          { label: "Total users", value: formatNumber(users), note: "In the directory" },
          {
            label: "Active users",
            value: formatNumber(activeUsers),
            note: `In the last ${counted(days, "day")}`,
          },
          { label: "MFA uptake", value: share(usersWithMfa, users), note: counted(usersWithMfa, "user") },
          {
            label: "Open incidents",
            value: formatNumber(openIncidents),
            note: openIncidents > 0 ? "Listed below" : "Nothing to review",
          },
        ]}
      />
      <SignInPanel days={signIns} />
      <OpenIncidents actor={actor} />
    </>
  );
}
