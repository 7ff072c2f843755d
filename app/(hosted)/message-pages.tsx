// The pages that every flow with a message has: ask for it, wait for it, and find that it no longer works.
import type { ReactNode } from "react";
import { AddressField, CodeField, HostedForm } from "@/components/hosted/form";
import { CardFooter, HostedCard, RICH_TEXT } from "@/components/hosted/hosted-card";
import { Notice } from "@/components/ui/notice";
import { canSend, channelOf } from "@/lib/messages/channels";
import { offersSignUp, verifiesFirst } from "@/lib/sign-in/registration";
import { hostedWording, pageContext } from "../page-context";
import { pageJourney } from "./current-step";

export async function BackToSignIn({ children }: { children?: ReactNode }) {
  const { t } = await hostedWording();
  const { href } = await pageJourney();
  return (
    <CardFooter>
      {children}
      <a href={href("/login")} className="link-quiet">
        {t("common.backToSignIn")}
      </a>
    </CardFooter>
  );
}

/** A sign-up is no account until its message is answered. Everyone gets the hint, so it reveals no address. */
export async function SignUpHint() {
  const { tenant } = await pageContext();
  const { t } = await hostedWording();
  const { client } = await pageJourney();
  if (!offersSignUp(tenant, client) || !verifiesFirst(tenant, client)) return null;
  return <Notice tone="info">{t("signUp.unfinished")}</Notice>;
}

interface AskAddressProps {
  title: string;
  lead: string;
  action: string;
  submit: string;
}

export async function AskAddress({ title, lead, action, submit }: AskAddressProps) {
  const { tenant } = await pageContext();
  const { t, typed, errorFor } = await hostedWording();
  const { hidden } = await pageJourney();
  return (
    <HostedCard t={t} title={title} lead={lead} error={errorFor("form")}>
      <HostedForm action={action} hidden={hidden}>
        <AddressField
          t={t}
          takesPhone={canSend(tenant, "sms")}
          value={typed.email}
          error={errorFor("email")}
          autoFocus
        />
        <button className="button button-primary mt-2">{submit}</button>
      </HostedForm>
      <BackToSignIn />
    </HostedCard>
  );
}

interface MessageSentProps {
  address: string;
  wording: "passwordless" | "verify" | "forgot";
  /** Left out if the message has only a link. */
  codeAction?: string;
  resendAction: string;
  children?: ReactNode;
}

export async function MessageSent({
  address,
  wording,
  codeAction,
  resendAction,
  children,
}: MessageSentProps) {
  const { query } = await pageContext();
  const { t, notice, errorFor } = await hostedWording();
  const hidden = { ...(await pageJourney()).hidden, to: query.to };
  // A reset has a longer cooldown than the other messages.
  const isResetResent = wording === "forgot" && query.notice === "sentAgain";
  return (
    <HostedCard
      t={t}
      title={t(`sent.${channelOf(address)}Title`)}
      lead={t.rich(`${wording}.sent`, { ...RICH_TEXT, address })}
      notice={isResetResent ? t("forgot.sentAgain") : notice}
      error={errorFor("form")}
    >
      {codeAction && (
        <HostedForm action={codeAction} hidden={hidden}>
          <CodeField t={t} error={errorFor("code")} />
          <button className="button button-primary mt-2">{t("common.continue")}</button>
        </HostedForm>
      )}
      {children}
      <BackToSignIn>
        {codeAction && <p className="text-muted">{t("sent.newestOnly")}</p>}
        <HostedForm action={resendAction} hidden={hidden}>
          <p className="text-muted">
            {t("sent.missing")} <button className="link">{t("sent.again")}</button>
          </p>
        </HostedForm>
      </BackToSignIn>
    </HostedCard>
  );
}

/** `anew` is the page on which to ask for another. */
export async function UnusableLink({ anew }: { anew: string }) {
  const { t } = await hostedWording();
  const { href } = await pageJourney();
  return (
    <HostedCard t={t} title={t("link.unusableTitle")} lead={t("link.unusableBody")}>
      <a href={href(anew)} className="button button-primary">
        {t("link.anew")}
      </a>
      <BackToSignIn />
    </HostedCard>
  );
}

/** For a flow that is switched off, or that has no way to send. */
export async function Unavailable({ title, lead }: { title: string; lead: ReactNode }) {
  const { t } = await hostedWording();
  return (
    <HostedCard t={t} title={title} lead={lead}>
      <BackToSignIn />
    </HostedCard>
  );
}
