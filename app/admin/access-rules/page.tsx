import { Plus, Signpost } from "lucide-react";
import Link from "next/link";
import type { RuleChoices } from "@/components/admin/access-rules/choices";
import { RuleList } from "@/components/admin/access-rules/rule-list";
import { Simulator } from "@/components/admin/access-rules/simulator";
import { ruleInWords } from "@/components/admin/access-rules/words";
import { EmptyState } from "@/components/admin/empty-state";
import { currentTab, PageHeader, Tabs } from "@/components/admin/page-parts";
import { Notice } from "@/components/ui/notice";
import { listAccessRules, MAX_RULES } from "@/lib/access-rules/manage";
import { type Actor, mayDo } from "@/lib/access/actor";
import { consoleContext } from "../console-context";
import { ruleChoices } from "./rule-choices";

const TABS = { rules: "Rules", simulate: "What would happen" };

interface TabProps {
  actor: Actor;
  choices: RuleChoices;
}

/** All on one page and unfiltered, since a rule means little without those above it. */
async function RulesTab({ actor, choices }: TabProps) {
  const { items } = await listAccessRules(actor, { page: 1, pageSize: MAX_RULES });
  const mayWrite = mayDo(actor, "access_rules:write");
  if (items.length === 0) {
    return (
      <EmptyState
        icon={<Signpost />}
        title="No access rules yet"
        text="Add a rule to keep an app to the office network, or to ask for a second factor abroad."
        link={mayWrite && { href: "/admin/access-rules/new", label: "Add your first rule" }}
      />
    );
  }
  const rules = items.map((rule) => {
    const { id, name, effect, isActive } = rule;
    return { id, name, effect, isActive, sentence: ruleInWords(rule, choices) };
  });
  return <RuleList rules={rules} mayReorder={mayWrite} />;
}

function SimulateTab({ actor, choices }: TabProps) {
  if (!mayDo(actor, "users:read"))
    return <Notice tone="info">To try the rules on a person, your role also needs users:read.</Notice>;
  return <Simulator choices={choices} ownAddress={actor.address} />;
}

export default async function AccessRulesPage() {
  const { actor, query } = await consoleContext("access_rules:read");
  const tab = currentTab(TABS, query.tab);
  const Content = tab === "rules" ? RulesTab : SimulateTab;
  const create = mayDo(actor, "access_rules:write") && (
    <Link href="/admin/access-rules/new" className="button button-primary">
      <Plus aria-hidden />
      New rule
    </Link>
  );
  return (
    <>
      <PageHeader
        title="Access rules"
        description="Who may use which app, from where and when. The first rule that holds decides."
        action={create}
      />
      <Tabs tabs={TABS} current={tab} />
      <Content actor={actor} choices={await ruleChoices(actor)} />
    </>
  );
}
