import type { Transaction } from "./database";
import { runtime } from "./runtime";

/** A job may run again after a crash or a failure, so `run` must be safe to repeat. */
export interface Job<Payload extends object = object> {
  name: string;
  /** In UTC. A scheduled job runs on one node only. */
  cron?: string;
  run(payload: Payload): Promise<void>;
}

/** The job exists only if the transaction commits. */
export async function enqueue<Payload extends object>(
  tx: Transaction,
  job: Job<Payload>,
  payload: Payload,
): Promise<void> {
  const executeSql = async (text: string, values: unknown[]) => ({
    rows: await tx.db.$queryRawUnsafe<object[]>(text, ...values),
  });
  const id = await runtime().queue.send(job.name, payload, { db: { executeSql } });
  if (!id) throw new Error(`The queue ${job.name} does not exist.`);
}

export async function createQueues(jobs: Job[]): Promise<void> {
  for (const { name } of jobs) {
    await runtime().queue.createQueue(name, {
      name,
      retryLimit: 5,
      retryDelay: 30,
      retryBackoff: true,
      // After this long, a job that a killed node held is given to another.
      expireInSeconds: 600,
    });
  }
}

export async function startWorkers(jobs: Job[]): Promise<void> {
  const { queue, log } = runtime();
  for (const job of jobs) {
    if (job.cron) await queue.schedule(job.name, job.cron, {});
    await queue.work<object>(job.name, async (batch) => {
      try {
        for (const { data } of batch) await job.run(data);
      } catch (error) {
        log.error({ job: job.name, error }, "job failed");
        // The queue stores what is thrown, and the original may quote a row.
        // eslint-disable-next-line preserve-caught-error
        throw new Error("The job failed; see the log.");
      }
    });
  }
}
