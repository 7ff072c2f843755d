import { epochSeconds } from "./clock";
import { runtime } from "./runtime";

/** State that passes through a URL or a form without a row: the browser can neither read nor alter it. */
export function defineSealedParameter<Value>(name: string, lifetimeSeconds: number) {
  return {
    seal(tenantId: string, value: Value): string {
      const content = JSON.stringify({ value, expires: epochSeconds() + lifetimeSeconds });
      return runtime().vault.seal(`${name}:${tenantId}`, content);
    },

    open(tenantId: string, sealed: string | undefined): Value | undefined {
      if (!sealed) return undefined;
      try {
        const content = runtime().vault.open(`${name}:${tenantId}`, sealed);
        const { value, expires } = JSON.parse(content) as { value: Value; expires: number };
        return expires > epochSeconds() ? value : undefined;
      } catch {
        return undefined;
      }
    },
  };
}
