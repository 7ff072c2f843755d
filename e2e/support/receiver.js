// An app's server on loopback, which records what Portico posts to it.
import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";
import { EVENT_TYPES } from "@/lib/events/catalogue";
import { dataOf } from "./accounts.js";
import { freePort, waitFor } from "./install.js";

export const answerWith = (status, body, headers) => (response) =>
  response.writeHead(status, headers).end(body);
export const hang = () => undefined;

/** It lasts for the running test, which may replace its `answer`, and stop and start it. */
export async function openReceiver(answer = answerWith(204)) {
  const port = await freePort();
  const server = createServer(async (request, response) => {
    const chunks = await request.toArray().catch(() => undefined);
    if (!chunks) return;
    receiver.requests.push({ headers: request.headers, body: Buffer.concat(chunks).toString() });
    receiver.answer(response);
  });
  const receiver = {
    url: `http://127.0.0.1:${port}/hook`,
    requests: [],
    answer,
    start: () => once(server.listen(port, "127.0.0.1"), "listening"),
    stop() {
      server.close();
      server.closeAllConnections();
    },
    /** Waits until there are this many requests, and gives the last of them. */
    nth: (count) => waitFor(() => receiver.requests[count - 1], `request ${count}`, 30),
    events: () => receiver.requests.map(({ body }) => JSON.parse(body)),
  };
  onTestFinished(receiver.stop);
  await receiver.start();
  return receiver;
}

export function allSettled(portico, endpointId) {
  const owed = `SELECT FROM deliveries WHERE "endpointId" = $1 AND "dueAt" IS NOT NULL`;
  return waitFor(async () => (await portico.sql(owed, [endpointId])).length === 0, "the deliveries", 30);
}

/** As if the wait for the next attempt, or a dead node's lease, were over. */
export function makeDue(portico) {
  return portico.sql(`UPDATE deliveries SET "dueAt" = now() - interval '1 second' WHERE "dueAt" IS NOT NULL`);
}

/** A webhook with a receiver of its own, for the running test. It wants every event unless `fields` says otherwise. */
export async function subscribe(portico, fields = {}, answer = undefined) {
  const receiver = await openReceiver(answer);
  const body = { url: receiver.url, events: EVENT_TYPES, ...fields };
  const webhook = dataOf(await portico.admin("POST", "/webhooks", body));
  const path = `/webhooks/${webhook.id}`;
  onTestFinished(async () => {
    await portico.admin("DELETE", path);
  });
  const deliveries = async (query = "") => dataOf(await portico.admin("GET", `${path}/deliveries${query}`));
  let read = 0;
  return {
    ...webhook,
    path,
    receiver,
    deliveries,
    /** Waits until the latest delivery has been tried this often, and gives it. */
    tried: (attempts = 1) =>
      waitFor(async () => {
        const [latest] = await deliveries();
        return latest?.attempts === attempts && latest;
      }, `attempt ${attempts}`),
    /** Waits until nothing is owed, and gives all the events since the last call, sorted by type. */
    async news() {
      await allSettled(portico, webhook.id);
      const events = receiver.events().slice(read);
      read += events.length;
      return events.sort((first, second) => first.eventType.localeCompare(second.eventType));
    },
  };
}
