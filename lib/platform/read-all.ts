import { errorMessage } from "./errors";

/**
 * Runs every reader, and throws one error with a line for each fault. A reader may call another:
 * a fault that is met twice is named once.
 */
export function readAll<Values>(readers: { [Name in keyof Values]: () => Values[Name] }): Values {
  const values: Partial<Values> = {};
  const faults = new Set<string>();
  for (const name in readers) {
    try {
      values[name] = readers[name]();
    } catch (error) {
      faults.add(errorMessage(error));
    }
  }
  if (faults.size > 0) throw new Error([...faults].join("\n"));
  return values as Values;
}
