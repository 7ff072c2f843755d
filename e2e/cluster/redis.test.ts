import { expect, test } from "vitest";
import { newAddress } from "../support/accounts.js";
import { Agent } from "../support/agent.js";
import { newService, newUser, times, token } from "../support/flows.js";
import { newDatabase } from "../support/served.js";
import { createNodes, openRedis, startTogether, tally } from "./services.js";

const REDIS_PASSWORD = "redis-password-for-tests";
const redis = await openRedis(REDIS_PASSWORD);
const nodes = await createNodes(2, { DATABASE_URL: await newDatabase(), REDIS_URL: redis.url });
await startTogether(nodes);
const [first, second] = nodes;

let addresses = 0;

/** Someone at an address of their own, whose requests alternate between the nodes. Ten guesses are allowed. */
function guesser(email = newAddress()) {
  const headers = { "x-forwarded-for": `192.0.2.${++addresses}` };
  let sent = 0;
  return async (count: number, password = "a wrong guess") =>
    tally(await times(count, () => new Agent(nodes[sent++ % 2], headers).signIn({ email, password })));
}

const rowsInPostgres = async () => (await first.sql("SELECT FROM rate_limits")).length;

async function untilCountingInRedis() {
  const rowsFromTwoGuesses = async () => {
    const before = await rowsInPostgres();
    await guesser()(2);
    return (await rowsInPostgres()) - before;
  };
  await expect.poll(rowsFromTwoGuesses).toBe(0);
}

async function restartEmpty() {
  await redis.kill();
  await redis.start();
  await untilCountingInRedis();
}

test("nodes share one count in Redis, whose keys name nobody", async () => {
  await untilCountingInRedis();
  const [guess, rowsBefore] = [guesser(), await rowsInPostgres()];
  expect(await guess(4)).toEqual({ 401: 4 });
  expect(await rowsInPostgres()).toBe(rowsBefore);
  expect(redis.keys()).toMatch(/^portico:guess-pair:/m);
  expect(redis.keys()).not.toMatch(/example\.com|192\.0\.2/);
  expect(await guess(10)).toEqual({ 401: 6, 429: 4 });
  expect(await guesser()(15)).toEqual({ 401: 10, 429: 5 });
});

test("the right password clears the count, in both stores", async () => {
  const user = await newUser(first);
  const guess = guesser(user.email);
  expect(await guess(9)).toEqual({ 401: 9 });
  expect(await guess(1, user.password)).toEqual({ 200: 1 });
  expect(await guess(2)).toEqual({ 401: 2 });
});

test("a block outlasts an outage and a Redis that comes back empty", async () => {
  const user = await newUser(first);
  const guess = guesser(user.email);
  expect(await guess(10)).toEqual({ 401: 10 });
  await redis.kill();
  expect(await guess(2, user.password)).toEqual({ 429: 2 });
  await restartEmpty();
  for (let turn = 0; turn < 2; turn++) expect(await guess(1, user.password)).toEqual({ 429: 1 });
});

test("during outages people sign in, and guesses share one count in PostgreSQL", async () => {
  const [user, service, guess] = [await newUser(first), await newService(first), guesser()];
  await redis.kill();
  expect(await guesser(user.email)(2, user.password)).toEqual({ 200: 2 });
  expect((await token(second, service, { grant_type: "client_credentials" })).status).toBe(200);
  expect(await guess(6)).toEqual({ 401: 6 });
  await restartEmpty();
  await redis.kill();
  expect(await guess(6)).toEqual({ 401: 4, 429: 2 });
  await restartEmpty();
  expect(await guess(1)).toEqual({ 429: 1 });
});

test("a Redis that stops answering is passed over, and used again when it answers", async () => {
  redis.signal("SIGSTOP");
  expect(await guesser()(12)).toEqual({ 401: 10, 429: 2 });
  redis.signal("SIGCONT");
  await untilCountingInRedis();
  await expect.poll(() => first.logs.findLast(({ msg }) => /^redis/.test(msg)).msg).toBe("redis is back");
});

test("a node without Redis shares its counts with one whose Redis is down", async () => {
  await second.stop();
  await second.start({ REDIS_URL: "" });
  await redis.kill();
  expect(await guesser()(14)).toEqual({ 401: 10, 429: 4 });
  await second.stop();
  await second.start();
  await restartEmpty();
});

test("a node with a wrong password for Redis serves, warns once, and logs no password", async () => {
  await second.stop();
  expect(first.output + second.output).not.toContain(REDIS_PASSWORD);
  await second.start({ REDIS_URL: redis.url.replace(REDIS_PASSWORD, "mistaken-password") });
  const email = newAddress();
  const answers = await times(12, () => new Agent(second).signIn({ email, password: "a wrong guess" }));
  expect(tally(answers)).toEqual({ 401: 10, 429: 2 });
  await second.stop();
  expect(second.logs.filter(({ msg }) => /^redis/.test(msg))).toMatchObject([
    { level: "warn", error: { message: expect.stringContaining("WRONGPASS") } },
  ]);
  expect(second.output).not.toContain("mistaken-password");
});
