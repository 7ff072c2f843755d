import { CircleCheck, CircleX, Monitor, Smartphone } from "lucide-react";
import type { Actor } from "@/lib/access/actor";
import { clientNames } from "@/lib/clients/directory";
import { userSessions, userSignIns } from "@/lib/directory/activity";
import type { ManagedUser } from "@/lib/users/schema";
import { Badge } from "../../ui/badge";
import { LocalTime } from "../../ui/local-time";
import { providerNames } from "../clients/provider-names";
import { ConfirmButton } from "../confirm-action";
import { PanelRow, RowPanel } from "../row-panel";
import { wordFor, wordForMethod } from "./sign-in-words";
import { nameOf } from "./user-status";

const UNKNOWN_DEVICE = "Unknown device";

interface SessionsTabProps {
  actor: Actor;
  user: ManagedUser;
  mayChange: boolean;
  ownSessionId: string;
}

export async function SessionsTab({ actor, user, mayChange, ownSessionId }: SessionsTabProps) {
  const path = `/users/${user.id}/sessions`;
  return (
    <RowPanel
      title="Sessions"
      description="The browsers in which they are signed in."
      empty={{
        title: "No sessions",
        text: "Each browser appears here for as long as they are signed in to it.",
      }}
      // Offered without a session too, because an app's offline access outlives one.
      action={
        mayChange && (
          <ConfirmButton
            method="POST"
            path={`${path}/revoke`}
            label="End all sessions"
            item={nameOf(user)}
            question={`Sign ${nameOf(user)} out everywhere?`}
            consequence="Every session ends, and every app loses its tokens, those for offline access included."
            success="All sessions ended"
          />
        )
      }
    >
      {(await userSessions(actor, user.id)).map(
        ({ id, device, isMobile, ipAddress, lastSeenAt, createdAt }) => (
          <PanelRow
            key={id}
            icon={isMobile ? <Smartphone /> : <Monitor />}
            title={
              <>
                {device ?? UNKNOWN_DEVICE}
                {id === ownSessionId && <Badge tone="accent">This browser</Badge>}
              </>
            }
            facts={[
              ipAddress,
              <span key="seen">
                Last active <LocalTime date={lastSeenAt} withTime />
              </span>,
              <span key="since">
                Since <LocalTime date={createdAt} />
              </span>,
            ]}
            action={
              mayChange && (
                <ConfirmButton
                  method="DELETE"
                  path={`${path}/${id}`}
                  label="End session"
                  item={device ?? UNKNOWN_DEVICE}
                  question="End this session?"
                  consequence="That browser is signed out, and the apps that were opened in it lose their tokens."
                  success="Session ended"
                />
              )
            }
          />
        ),
      )}
    </RowPanel>
  );
}

export async function SignInsTab({ actor, user }: { actor: Actor; user: ManagedUser }) {
  const [signIns, clients, providers] = await Promise.all([
    userSignIns(actor, user.id),
    clientNames(actor),
    providerNames(actor),
  ]);
  return (
    <RowPanel
      title="Sign-ins"
      description="The latest 50 that succeeded, and the latest 50 that failed."
      empty={{ title: "No sign-ins yet", text: "Each attempt to sign in to this account appears here." }}
    >
      {signIns.map(
        ({ id, success, reason, method, secondFactor, clientId, device, ipAddress, createdAt }) => (
          <PanelRow
            key={id}
            icon={
              success ? <CircleCheck className="text-success-ink" /> : <CircleX className="text-danger-ink" />
            }
            title={
              success ? (
                ["Signed in", clientId && clients[clientId]].filter(Boolean).join(" to ")
              ) : (
                <>
                  {wordFor(reason ?? "refused")}
                  <Badge tone="warning">Failed</Badge>
                </>
              )
            }
            facts={[
              <LocalTime key="at" date={createdAt} withTime />,
              [method && wordForMethod(method, providers), secondFactor && wordFor(secondFactor)]
                .filter(Boolean)
                .join(" + "),
              device,
              ipAddress,
            ]}
          />
        ),
      )}
    </RowPanel>
  );
}
