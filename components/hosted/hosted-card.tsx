import type { ReactNode } from "react";
import type { Translator } from "@/lib/i18n/messages";
import { Logo } from "../ui/logo";

interface HostedCardProps {
  t: Translator;
  title: string;
  lead: ReactNode;
  children?: ReactNode;
}

export function HostedCard({ t, title, lead, children }: HostedCardProps) {
  return (
    <main className="hosted-page">
      <title>{title}</title>
      <div className="hosted-card">
        <header className="hosted-header">
          <Logo size={44} />
          <h1>{title}</h1>
          <p>{lead}</p>
        </header>
        {children}
      </div>
      <p className="hosted-footer">{t("common.securedBy")}</p>
    </main>
  );
}

/** For the tags that messages may hold. */
export const RICH_TEXT = {
  code: (text: ReactNode) => <code className="whitespace-nowrap">{text}</code>,
  strong: (text: ReactNode) => <strong className="font-medium text-ink">{text}</strong>,
};
