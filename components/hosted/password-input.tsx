"use client";

import { Eye, EyeOff } from "lucide-react";
import { type ComponentProps, useState } from "react";
import { useHydrated } from "../ui/use-hydrated";

/** The button appears only once it can work. */
export function PasswordInput({
  show,
  hide,
  ...input
}: ComponentProps<"input"> & { show: string; hide: string }) {
  const [visible, setVisible] = useState(false);
  const Icon = visible ? EyeOff : Eye;
  return (
    <div className="relative">
      <input
        {...input}
        type={visible ? "text" : "password"}
        autoCapitalize="none"
        spellCheck={false}
        className="input pr-10"
      />
      {useHydrated() && (
        <button
          type="button"
          className="icon-button absolute top-1 right-1"
          onClick={() => setVisible(!visible)}
        >
          <Icon aria-hidden />
          <span className="sr-only">{visible ? hide : show}</span>
        </button>
      )}
    </div>
  );
}
