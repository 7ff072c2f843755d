import type { ReactNode } from "react";
import type { Translator } from "@/lib/i18n/messages";
import { Logo } from "../ui/logo";
import { Notice } from "../ui/notice";

interface HostedCardProps {
  t: Translator;
  title: string;
  lead: ReactNode;
  notice?: string | undefined;
  /** One that belongs to no field. */
  error?: string | undefined;
  children?: ReactNode;
}

export function HostedCard({ t, title, lead, notice, error, children }: HostedCardProps) {
  return (
    <main className="hosted-page">
      <title>{title}</title>
      <div className="hosted-card">
        <header className="hosted-header">
          <Logo size={44} />
          <h1>{title}</h1>
          <p>{lead}</p>
        </header>
        <Notice tone="info">{notice}</Notice>
        <Notice tone="danger">{error}</Notice>
        {children}
      </div>
      <p className="hosted-footer">{t("common.securedBy")}</p>
    </main>
  );
}

export function CardFooter({ children }: { children: ReactNode }) {
  return (
    <div className="grid justify-items-center gap-3 border-t pt-5 text-center text-small">{children}</div>
  );
}

export function Divider({ children }: { children: ReactNode }) {
  return (
    <p className="flex items-center gap-3 text-xs text-muted before:flex-1 before:border-t after:flex-1 after:border-t">
      {children}
    </p>
  );
}

/** For the tags that messages may hold. */
export const RICH_TEXT = {
  code: (text: ReactNode) => <code className="whitespace-nowrap">{text}</code>,
  strong: (text: ReactNode) => <strong className="font-medium text-ink">{text}</strong>,
};
