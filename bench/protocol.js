// Portico beside oidc-provider, and beside Argon2id alone. docs/performance.md has the method.
import { availableParallelism } from "node:os";
import argon2 from "@node-rs/argon2";
import { PASSWORD } from "../e2e/support/flows.js";
import { Install } from "../e2e/support/install.js";
import { alternate, CONNECTIONS, repeat, verdict } from "./load.js";
import { peerSide } from "./peer-side.js";
import { porticoSide, visitPages } from "./portico-side.js";
import {
  firstIntrospection,
  hostedSignIn,
  PASSWORD_SECONDS,
  passwordSignIn,
  untilSettled,
  WORKLOADS,
} from "./workloads.js";

const ROUNDS = 5;
const SIZE = { tenants: 1, people: 2000 };

const portico = await Install.create();
let side, peer;

async function compare(ours, theirs, target) {
  const [own, other] = await alternate([ours, theirs], ROUNDS, [side, peer]);
  const ratio = Number((own.rate / other.rate).toFixed(2));
  return {
    "Portico /s": own.rate,
    "p99 ms": own.p99,
    "other /s": other.rate,
    "its p99 ms": other.p99,
    ratio,
    target,
    verdict: target && verdict(ratio >= target),
  };
}

try {
  console.log(
    `\n${CONNECTIONS} connections; medians of ${ROUNDS} alternating rounds. This takes about 15 minutes.`,
  );
  await portico.start();
  await visitPages(portico);
  side = await porticoSide(portico, SIZE);
  peer = await peerSide(portico, SIZE);

  const results = {};
  for (const [name, work] of Object.entries(WORKLOADS)) {
    results[`${name}, beside oidc-provider`] = await compare(
      () => untilSettled(side, work),
      () => work(peer),
      2,
    );
  }
  results["introspection of a new token, beside oidc-provider"] = await compare(
    () => firstIntrospection(side),
    () => firstIntrospection(peer),
  );
  const [{ passwordHash }] = await portico.sql(`SELECT "passwordHash" FROM users LIMIT 1`);
  const hashAlone = () =>
    repeat({ seconds: PASSWORD_SECONDS, lanes: availableParallelism() }, async () => {
      if (!(await argon2.verify(passwordHash, PASSWORD))) throw new Error("The password does not match.");
    });
  results["password, beside Argon2id alone"] = await compare(
    () => untilSettled(side, passwordSignIn),
    hashAlone,
    0.7,
  );
  results["password on the hosted form, to an app's code"] = await compare(
    () => untilSettled(side, hostedSignIn),
    hashAlone,
    0.7,
  );
  console.table(results);
} finally {
  peer?.stop();
  await portico.remove();
}
