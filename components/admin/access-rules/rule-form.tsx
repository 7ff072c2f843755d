"use client";

import type { AccessRule } from "@/lib/access-rules/schema";
import { Notice } from "../../ui/notice";
import { ApiForm, type FormValues } from "../api-form";
import { CheckList } from "../check-list";
import { Choice, ChoiceGroup, LinesField, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import type { Names, RuleChoices } from "./choices";
import { ScheduleFields, scheduleIn } from "./schedule-fields";

const LIST = "/admin/access-rules";

const EFFECTS = [
  { value: "deny", label: "Deny", hint: "The person is turned away." },
  {
    value: "require_mfa",
    label: "Require a second factor",
    hint: "A remembered browser does not count as one.",
  },
  {
    value: "allow",
    label: "Allow",
    hint: "Skips the rules below. Bans and an app’s own limits still apply.",
  },
];

function ruleBody(values: FormValues) {
  const { text, all, split } = values;
  return {
    name: text("name"),
    effect: text("effect"),
    clients: all("clients"),
    groups: all("groups"),
    exceptGroups: all("exceptGroups"),
    networks: split("networks", /[\s,]/),
    exceptNetworks: split("exceptNetworks", /[\s,]/),
    countries: all("countries"),
    exceptCountries: all("exceptCountries"),
    schedule: scheduleIn(values),
  };
}

/** In a long list, what is ticked would be out of sight. */
function chosenFirst(options: Names, chosen: string[] = []) {
  return { chosen, options: { ...Object.fromEntries(chosen.map((value) => [value, value])), ...options } };
}

interface RuleFormProps {
  /** Left out for a new one. */
  rule?: AccessRule;
  choices: RuleChoices;
  timeZones: string[];
  ownAddress: string | null;
}

export function RuleForm({ rule, choices, timeZones, ownAddress }: RuleFormProps) {
  const { clients, groups, countries, knowsCountry } = choices;
  const namesCountries = rule && rule.countries.length + rule.exceptCountries.length > 0;
  const call = rule
    ? ({
        method: "PUT",
        path: `/access-rules/${rule.id}`,
        submitLabel: "Save changes",
        success: "Changes saved",
      } as const)
    : ({
        method: "POST",
        path: "/access-rules",
        submitLabel: "Create rule",
        success: "Rule created",
        next: LIST,
        cancelHref: LIST,
      } as const);
  return (
    <ApiForm {...call} toBody={ruleBody}>
      <Section title="Rule" description="It holds when all the conditions below do.">
        <TextField name="name" label="Name" defaultValue={rule?.name} required />
        <ChoiceGroup name="effect" legend="Effect">
          {EFFECTS.map((effect) => (
            <Choice
              key={effect.value}
              {...effect}
              type="radio"
              name="effect"
              defaultChecked={effect.value === (rule?.effect ?? "deny")}
            />
          ))}
        </ChoiceGroup>
      </Section>
      <Section title="Apps" description="With none ticked, it holds for all of them, and for this console.">
        <CheckList name="clients" legend="Only these apps" {...chosenFirst(clients, rule?.clients)} />
      </Section>
      <Section title="People" description="With no group ticked, it holds for everyone.">
        <Columns>
          <CheckList name="groups" legend="Only these groups" {...chosenFirst(groups, rule?.groups)} />
          <CheckList
            name="exceptGroups"
            legend="Except these groups"
            {...chosenFirst(groups, rule?.exceptGroups)}
          />
        </Columns>
      </Section>
      <Section title="Networks" description="Left empty, it holds from every address.">
        <Columns>
          <LinesField
            name="networks"
            label="Only these networks"
            hint="One address or range a line, like 203.0.113.0/24."
            defaultValue={rule?.networks.join("\n")}
          />
          <LinesField
            name="exceptNetworks"
            label="Except these networks"
            hint={ownAddress && `Portico sees you at ${ownAddress}.`}
            defaultValue={rule?.exceptNetworks.join("\n")}
          />
        </Columns>
      </Section>
      <Section
        title="Countries"
        description="With none ticked, it holds everywhere. An unknown country is in neither list."
      >
        {!knowsCountry && (
          <Notice tone="info">
            Portico learns a country only from your proxy or CDN. Name its header in{" "}
            <code>PORTICO_COUNTRY_HEADER</code> to pick countries.
          </Notice>
        )}
        {(knowsCountry || namesCountries) && (
          <Columns>
            <CheckList
              name="countries"
              legend="Only these countries"
              {...chosenFirst(countries, rule?.countries)}
            />
            <CheckList
              name="exceptCountries"
              legend="Except these countries"
              {...chosenFirst(countries, rule?.exceptCountries)}
            />
          </Columns>
        )}
      </Section>
      <Section title="Schedule" description="By the clock of one time zone, wherever the person is.">
        <ScheduleFields schedule={rule?.schedule} timeZones={timeZones} />
      </Section>
    </ApiForm>
  );
}
