// The same work at a million people and a thousand tenants, beside a tenth of that. docs/performance.md has the method.
import { Install } from "../e2e/support/install.js";
import { alternate, verdict } from "./load.js";
import { porticoSide, visitPages } from "./portico-side.js";
import { passwordSignIn, untilSettled, WORKLOADS } from "./workloads.js";

const ROUNDS = 5;
const SIZES = [
  { tenants: 1000, people: 1_000_000 },
  { tenants: 100, people: 100_000 },
];
const TARGET = 0.8;

const installs = await Promise.all(SIZES.map(() => Install.create()));
try {
  console.log(
    `\nA million people beside a tenth; medians of ${ROUNDS} alternating rounds. This takes about a quarter of an hour.`,
  );
  const sides = [];
  for (const [index, portico] of installs.entries()) {
    await portico.start();
    await visitPages(portico);
    sides.push(await porticoSide(portico, SIZES[index]));
  }

  // Each tenant's keys and clients are read on first use.
  for (const side of sides) await WORKLOADS.client_credentials(side);

  const results = {};
  for (const [name, work] of Object.entries({ ...WORKLOADS, password: passwordSignIn })) {
    const contestants = sides.map((side) => () => untilSettled(side, work));
    const [large, small] = await alternate(contestants, ROUNDS, sides);
    const ratio = Number((large.rate / small.rate).toFixed(2));
    results[name] = {
      "1,000,000 /s": large.rate,
      "p99 ms": large.p99,
      "100,000 /s": small.rate,
      "its p99 ms": small.p99,
      ratio,
      verdict: verdict(ratio >= TARGET),
    };
  }
  console.table(results);
  console.table(
    await installs[0]
      .sql(`SELECT relname AS table, round(pg_total_relation_size(oid) / reltuples) AS "bytes a row, with indexes"
      FROM pg_class WHERE relname IN ('users', 'sessions', 'grants', 'refresh_tokens', 'audit_entries', 'audit_seals') AND reltuples > 0`),
  );
} finally {
  for (const portico of installs) await portico.remove();
}
