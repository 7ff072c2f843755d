"use client";

import { ArrowDown, ArrowUp } from "lucide-react";
import Link from "next/link";
import { useState } from "react";
import type { AccessRule } from "@/lib/access-rules/schema";
import { useHydrated } from "../../ui/use-hydrated";
import { FailureNotice } from "../failure-notice";
import { StatusBadge } from "../status-badge";
import { useAdminApi } from "../use-admin-api";
import { EffectBadge } from "./effect-badge";

type ListedRule = Pick<AccessRule, "id" | "name" | "effect" | "isActive"> & { sentence: string };

const MOVES = [
  { direction: "up", step: -1, Icon: ArrowUp },
  { direction: "down", step: 1, Icon: ArrowDown },
];

export function RuleList({ rules, mayReorder }: { rules: ListedRule[]; mayReorder: boolean }) {
  const { submit, pending, failure } = useAdminApi({
    method: "PUT",
    path: "/access-rules/order",
    success: "Order saved",
  });
  const [movedId, setMovedId] = useState<string>();
  const isReady = useHydrated() && !pending;
  const canMoveTo = (place: number) => isReady && place >= 0 && place < rules.length;

  function move(id: string, place: number) {
    if (!canMoveTo(place)) return;
    const ids = rules.map((rule) => rule.id).filter((other) => other !== id);
    setMovedId(id);
    submit({ ids: [...ids.slice(0, place), id, ...ids.slice(place)] });
  }

  return (
    <div className="panel overflow-hidden">
      <ol aria-label="Rules, in order">
        {rules.map(({ id, name, effect, isActive, sentence }, index) => (
          <li key={id} className="border-b hover:bg-canvas">
            <div className="relative flex items-start gap-3 py-4 pr-2 pl-4 sm:gap-4 sm:px-5">
              <span
                aria-hidden
                className="flex size-6 shrink-0 items-center justify-center rounded-full bg-sunken text-xs font-medium text-muted tabular-nums"
              >
                {index + 1}
              </span>
              <div className="min-w-0 flex-1 wrap-anywhere">
                <div className="flex min-h-6 flex-wrap items-center gap-x-2 gap-y-1">
                  <Link
                    href={`/admin/access-rules/${id}`}
                    prefetch={false}
                    className="rounded-sm font-medium after:absolute after:inset-0"
                  >
                    {name}
                  </Link>
                  <EffectBadge effect={effect} />
                  {!isActive && <StatusBadge isActive={false} />}
                </div>
                <p className="mt-1 leading-relaxed text-muted">{sentence}</p>
              </div>
              {mayReorder && rules.length > 1 && (
                <div className="relative flex self-center max-sm:flex-col">
                  {MOVES.map(({ direction, step, Icon }) => (
                    <button
                      key={direction}
                      aria-label={`Move ${name} ${direction}`}
                      title={`Move ${direction}`}
                      // A disabled button would lose the focus between two moves.
                      aria-disabled={!canMoveTo(index + step)}
                      className="icon-button aria-disabled:cursor-default aria-disabled:opacity-30"
                      onClick={() => move(id, index + step)}
                    >
                      <Icon aria-hidden />
                    </button>
                  ))}
                </div>
              )}
            </div>
            {failure && !pending && id === movedId && (
              <div className="px-4 pb-4 sm:px-5">
                <FailureNotice failure={failure} />
              </div>
            )}
          </li>
        ))}
      </ol>
      <p className="px-4 py-3.5 text-small text-muted sm:px-5">If no rule holds, the person is allowed.</p>
    </div>
  );
}
