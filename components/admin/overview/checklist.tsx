import { AppWindow, Check, Mail, Palette, ShieldCheck, UserPlus } from "lucide-react";
import { type Actor, mayDo } from "@/lib/access/actor";
import type { firstSteps } from "@/lib/overview/overview";
import { Badge } from "../../ui/badge";
import { PanelRow, RowPanel } from "../row-panel";

const STEPS = [
  {
    name: "client",
    Icon: AppWindow,
    title: "Register your app",
    text: "Get a client ID, and settings to paste into next-auth or openid-client.",
    link: { href: "/admin/clients/new", label: "Register" },
    permission: "clients:write",
  },
  {
    name: "people",
    Icon: UserPlus,
    title: "Bring people in",
    text: "Invite them by address or with a link, or import the users that you have.",
    link: { href: "/admin/invitations/new", label: "Invite" },
    permission: "invitations:write",
  },
  {
    name: "theme",
    Icon: Palette,
    title: "Make it look like yours",
    text: "Put your logo and colours on the sign-in pages and in the mails.",
    link: { href: "/admin/themes", label: "Customise" },
    permission: "themes:write",
  },
  {
    name: "mfa",
    Icon: ShieldCheck,
    title: "Protect your own account",
    text: "Add a passkey or an authenticator app.",
    link: { href: "/account/security", label: "Protect" },
    permission: undefined,
  },
  {
    name: "mail",
    Icon: Mail,
    title: "Connect a mail server",
    text: "Set SMTP_URL and MAIL_FROM where Portico runs, and restart it.",
    link: undefined,
    permission: "settings:write",
  },
] as const;

/** The first steps that the actor can take. It goes once all of those are done. */
export function Checklist({ actor, done }: { actor: Actor; done: Awaited<ReturnType<typeof firstSteps>> }) {
  const steps = STEPS.filter(({ permission }) => !permission || mayDo(actor, permission));
  const doneCount = steps.filter(({ name }) => done[name]).length;
  if (doneCount === steps.length) return null;
  return (
    <RowPanel
      title="Get started"
      action={<Badge tone="accent">{`${doneCount} of ${steps.length} done`}</Badge>}
    >
      {steps.map(({ name, Icon, title, text, link }) => (
        <PanelRow
          key={name}
          icon={done[name] ? <Check className="text-success-ink" /> : <Icon />}
          title={
            <>
              {title}
              {done[name] && <Badge tone="success">Done</Badge>}
            </>
          }
          facts={[!done[name] && text]}
          action={
            !done[name] &&
            link && (
              <a href={link.href} className="button button-secondary min-w-26">
                {link.label}
              </a>
            )
          }
        />
      ))}
    </RowPanel>
  );
}
