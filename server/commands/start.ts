import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { hasDemo } from "@/lib/clients/demo-client";
import { stylesheets } from "@/lib/http/standalone-page";
import { applyManifestIfChanged, type Change } from "@/lib/manifest/apply";
import { type Manifest, readManifest } from "@/lib/manifest/manifest";
import { mailRoute } from "@/lib/messages/channels";
import { PATHS } from "@/lib/oauth/paths";
import { listenForCacheChanges } from "@/lib/platform/cache-listener";
import { transaction } from "@/lib/platform/database";
import { watchDatabase } from "@/lib/platform/database-watch";
import { enqueue, startWorkers } from "@/lib/platform/jobs";
import { runLoops } from "@/lib/platform/loops";
import { redisClient } from "@/lib/platform/redis";
import { runtime } from "@/lib/platform/runtime";
import { announceStop } from "@/lib/platform/stopping";
import { finishRefreshes } from "@/lib/provider-tokens/refresh";
import { createSetupLink } from "@/lib/setup/owner";
import { adoptConfiguredIssuer, tenantForCommand } from "@/lib/setup/tenant";
import { createLoops, JOBS } from "@/lib/upkeep/jobs";
import { createFront } from "../front/front";
import { listen } from "../front/listen";
import { prepareNextJs } from "../front/next-js";
import { withInstallation } from "../installation";
import { onStopSignal } from "../signals";
import { runPrimary } from "../workers/primary";
import { reportReady, stopWithPrimary, workerRole } from "../workers/worker";
import { describeChange } from "./apply";
import { type CommandContext, MANIFEST_TRANSACTION } from "./command";
import { DEFAULT_TENANT_SLUG } from "@/lib/tenants/tenant";

/** What a loop has not finished by then, the next start takes up. */
const LOOP_PATIENCE_MS = 3000;

/** One transaction, so that a manifest which is refused leaves even the issuer as it was. */
function prepareTenant(slug: string, manifest: Manifest | undefined) {
  return transaction(async (tx) => {
    const { issuer: before } = await tenantForCommand(tx, DEFAULT_TENANT_SLUG);
    const { issuer } = await adoptConfiguredIssuer(tx);
    const issuerChange =
      before === issuer
        ? []
        : [`The issuer has changed from ${before} to ${issuer}, as PORTICO_ISSUER and PORT say.`];
    const tenant = await tenantForCommand(tx, slug);
    const changes = manifest ? await applyManifestIfChanged(tx, tenant, manifest) : [];
    // A server that is seldom up on the hour would otherwise never rotate its keys or clean up.
    for (const job of JOBS.filter(({ cron }) => cron)) await enqueue(tx, job, {});
    return { tenant, issuerChange, changes, setupLink: await createSetupLink(tx, tenant) };
  }, MANIFEST_TRANSACTION);
}

/** This output often ends up in a log, so a generated secret is not shown. */
function describeAtStart(change: Change): string {
  if (!change.generated) return describeChange(change);
  const advice =
    change.kind === "user" ? "set a password with `portico recover`" : "get a secret in the console";
  return `${describeChange(change)} (${advice})`;
}

const MAIL_ROUTES = {
  smtp: "sent through SMTP_URL",
  mailbox: "shown here and at /admin/mailbox, until SMTP_URL is set",
  off: "off, until SMTP_URL is set",
};

function banner(
  { config }: CommandContext,
  { tenant, issuerChange, changes, setupLink }: Awaited<ReturnType<typeof prepareTenant>>,
) {
  const facts = {
    Console: `${tenant.issuer}/admin`,
    "Demo app": hasDemo(tenant) && `${tenant.issuer}/demo`,
    Discovery: tenant.issuer + PATHS.discovery,
    Mail: MAIL_ROUTES[mailRoute(tenant)],
    Data: config.databaseUrl ? "the PostgreSQL server of DATABASE_URL" : config.dataDir,
  };
  const sections = [
    issuerChange,
    changes.map(describeAtStart),
    [`Portico is ready at ${tenant.issuer}`],
    Object.entries(facts).flatMap(([name, value]) => (value ? `  ${name.padEnd(11)}${value}` : [])),
    setupLink ? ["Create the owner with this one-time link:", `  ${setupLink}`] : [],
  ];
  return sections.flatMap((lines) => (lines.length > 0 ? `\n${lines.join("\n")}\n` : [])).join("");
}

export async function start(context: CommandContext, development: boolean): Promise<void> {
  // On a machine with plenty of memory, V8 would let the heap grow fourfold between collections.
  setFlagsFromString("--heap-growing-percent=50");
  // Optimising Prisma's query compiler, which is WebAssembly, would leave 15 MB behind. The busy routes do not use it.
  setFlagsFromString("--no-wasm-dynamic-tiering");
  setFlagsFromString("--no-wasm-tier-up");
  const { config } = context;
  const role = workerRole();
  if (role) stopWithPrimary();
  else if (config.workers > 1 && !development) return runPrimary(config);

  const prepares = role !== "further";
  const migrates = prepares ? "always" : "never";
  const manifest = prepares && config.manifest ? await readManifest(config.manifest) : undefined;
  // A further worker listens last, so that it takes no connection which another could answer sooner.
  let listening = prepares ? await listen(config) : undefined;
  let preparingNextJs: ReturnType<typeof prepareNextJs> | undefined;
  const loadNextJs = () => (preparingNextJs ??= prepareNextJs(config, development));
  // A failure is reported where the result is awaited.
  const onLaunch = () => void loadNextJs().catch(() => undefined);
  try {
    await withInstallation(config, { serving: true, migrates, onLaunch }, async () => {
      const nextJs = await loadNextJs();
      // First, so that a server which starts at the same moment can see this one.
      const stopListeningForChanges = await listenForCacheChanges();
      const stopWatching = watchDatabase();
      try {
        const prepared = prepares ? await prepareTenant(context.tenant, manifest) : undefined;
        await redisClient();
        await startWorkers(JOBS);
        const looping = runLoops(createLoops());
        stylesheets().push(...nextJs.stylesheets);
        listening ??= await listen(config);
        const stopping = new Promise(onStopSignal);
        listening.serve(createFront(nextJs.listener, development), nextJs.upgrade);
        const greeting = prepared && banner(context, prepared);
        if (role) reportReady(greeting);
        else console.log(greeting);

        await stopping;
        runtime().log.info("stopping");
        announceStop();
        await Promise.all([
          finishRefreshes(),
          listening.close(),
          Promise.race([looping, sleep(LOOP_PATIENCE_MS)]),
        ]);
      } finally {
        stopWatching();
        await stopListeningForChanges();
      }
    });
  } finally {
    await listening?.close();
  }
}
