// Every method of Svix's JavaScript SDK, 1.x or 2.x. test_sdks.py runs this.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const [PACKAGE, SERVER, PEER, KEY, NAME] = process.argv.slice(2);
assert([SERVER, PEER].every((url) => url.startsWith("http://127.0.0.1:")));
const { AutoConfigConsumer, Svix, Webhook } = await import(PACKAGE);
const manifest = new URL(`node_modules/${PACKAGE}/package.json`, import.meta.url);
const { version } = JSON.parse(readFileSync(manifest));
const IS_OLD = version.startsWith("1.");
const [SECRET, NEXT_SECRET] = ["a", "b"].map((fill) => `whsec_${btoa(fill.repeat(24))}`);
const [PAID, SENT] = [`${NAME}.paid`, `${NAME}.sent`];
const since = new Date(Date.now() - 3600_000);
// Where the two versions differ in a name only.
const [UPSERT, TYPES] = IS_OLD ? ["update", "filterTypes"] : ["upsert", "eventTypes"];

const same = assert.deepEqual;
const ids = (rows) => rows.map((row) => row.id);
const client = (key, options) => new Svix(key, { serverUrl: SERVER, ...options });
const sdk = client(KEY, { retryScheduleInMs: [] });
const peer = async (path) => (await fetch(PEER + path)).json();
const called = new Set();

function* methods(resource, prefix = "") {
  for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(resource))) {
    if (name === "constructor") continue;
    if (typeof resource[name] === "function") yield [prefix + name, resource, name];
    else yield* methods(resource[name], `${prefix}${name}.`);
  }
}

function recordCalls(resource, name) {
  const prototype = Object.getPrototypeOf(resource);
  const original = prototype[name];
  prototype[name] = async function recording(...args) {
    const result = await original.apply(this, args);
    called.add(recording);
    return result;
  };
  prototype[name].original = original.original ?? original;
}

async function eventually(condition) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(50)) {
    const value = await condition();
    if (value) return value;
  }
  assert.fail(`Waited for ${condition}`);
}

const rejection = (promise) => promise.then(() => assert.fail("It succeeded."), (error) => error);

// The deliveries of a message, once there are this many.
const arrivals = (message, count = 1) =>
  eventually(async () => {
    const found = (await peer("/hook")).filter((each) => each.headers["svix-id"] === message.id);
    return found.length >= count && found;
  });

const attempts = (message, count = 1) =>
  eventually(async () => {
    const { data } = await sdk.messageAttempt.listByMsg(NAME, message.id);
    return data.length >= count && data;
  });

async function pages(resource) {
  const found = [];
  for (let page = {}; !page.done; found.push(...page.data)) {
    page = await resource.list(NAME, { limit: 2, iterator: page.iterator });
    assert(page.data.length <= 2);
  }
  return found;
}

const publish = (n, fields, sender = sdk) =>
  sender.message.create(NAME, { eventType: PAID, payload: { n, who: "Zoë" }, ...fields });

async function eventTypes() {
  const types = sdk.eventType;
  const schemas = { 1: { type: "object", examples: [{ sample: true }] } };
  same((await types.create({ name: PAID, description: "a", schemas })).name, PAID);
  same((await types[UPSERT](SENT, { description: "b" })).name, SENT);
  same((await types.patch(SENT, { deprecated: true })).description, "b");
  same((await types.get(PAID)).schemas, schemas);
  const page = await types.list({ iterator: PAID, limit: 1 });
  same(page.data.map((each) => [each.name, each.deprecated]), [[SENT, true]]);
  const name = `${NAME}.imported`;
  const requestBody = { content: { "application/json": { schema: { type: "object" } } } };
  const spec = { openapi: "3.1.0", webhooks: { [name]: { post: { requestBody } } } };
  same((await types.importOpenapi({ spec })).data.modified, [name]);
  await types.delete(name);
  assert((await types.get(name)).archived);
  await types.delete(name, { expunge: true });
  same((await rejection(types.get(name))).body.code, "not_found");
}

async function applications() {
  const apps = sdk.application;
  const made = await apps.create({ name: "Acme", uid: NAME, metadata: { plan: "gold" } });
  assert(made.createdAt > since);
  same((await apps.getOrCreate({ name: "Other", uid: NAME })).id, made.id);
  same((await apps.patch(made.id, { name: "Acme 2" })).metadata, { plan: "gold" });
  same((await apps[UPSERT](NAME, { name: "Acme 3", uid: NAME })).metadata, {});
  same((await apps.get(NAME)).name, "Acme 3");
  const first = await apps.list({ limit: 1 });
  const second = await apps.list({ limit: 1, iterator: first.iterator });
  assert(!first.done && first.data[0].id < second.data[0].id);
}

async function errors() {
  for (const [status, code, call] of [
    [401, "authentication_failed", () => client("wrong").application.get(NAME)],
    [404, "not_found", () => sdk.application.get(`${NAME}-unknown`)],
    [409, "conflict", () => sdk.application.create({ name: "Twin", uid: NAME })],
  ]) {
    const error = await rejection(call());
    same([error.code, error.body.code], [status, code]);
    assert(error.body.detail);
  }
  const error = await rejection(sdk.endpoint.create(NAME, { url: "ftp://x" }));
  same([error.code, error.body.detail[0].loc], [422, ["body", "url"]]);
}

// These are disabled, and receive nothing.
async function endpoints() {
  const ours = sdk.endpoint;
  const body = { url: `${PEER}/unused`, disabled: true };
  const made = ids([await ours.create(NAME, body), await ours.create(NAME, body)]);
  made.push((await ours[UPSERT](NAME, "spare", body)).id);
  same(ids(await pages(ours)), made.sort().reverse());
  await ours.patch(NAME, "spare", { channels: ["eu"], [TYPES]: [SENT] });
  const spare = await ours.get(NAME, "spare");
  same([spare.channels, spare[TYPES], spare.disabled], [["eu"], [SENT], true]);

  const spellings = IS_OLD
    ? [["updateHeaders", "patchHeaders"], ["headersUpdate", "headersPatch"]]
    : [["setHeaders", "patchHeaders"]];
  for (const [set, patch] of spellings) {
    await ours[set](NAME, "spare", { headers: { "X-A": "1", [set]: "2", Authorization: "x" } });
    await ours[patch](NAME, "spare", { headers: { "X-C": "3" }, deleteHeaders: ["X-A"] });
    const expected = { headers: { [set]: "2", "X-C": "3" }, sensitive: ["Authorization"] };
    same(await ours.getHeaders(NAME, "spare"), expected);
  }

  const code = "function handler(webhook) { return webhook }";
  const script = IS_OLD
    ? { get: ours.transformationGet.bind(ours), patch: ours.patchTransformation.bind(ours) }
    : ours.transformation;
  await script.patch(NAME, "spare", { code, enabled: true });
  assert((await script.get(NAME, "spare")).enabled);
  await ours.transformationPartialUpdate(NAME, "spare", { enabled: false });
  const off = await script.get(NAME, "spare");
  same([off.code, off.enabled], [code, false]);
  for (const id of made) await ours.delete(NAME, id);
  same((await ours.list(NAME)).data, []);
}

async function delivery() {
  const given = { url: `${PEER}/hook`, uid: "main", secret: SECRET, headers: { "X-Team": "a" } };
  const endpoint = await sdk.endpoint.create(NAME, given);
  same((await sdk.endpoint.getSecret(NAME, "main")).key, SECRET);
  assert((await sdk.message.precheck(NAME, { eventType: PAID })).active);
  const message = await publish(1, { eventId: "first", channels: ["eu"], tags: ["red"] });
  const [{ body, headers }] = await arrivals(message);
  new Webhook(SECRET).verify(body, headers);
  assert.throws(() => new Webhook(NEXT_SECRET).verify(body, headers), /signature/);
  same([JSON.parse(body), headers["x-team"]], [{ n: 1, who: "Zoë" }, "a"]);
  const read = () => sdk.message.get(NAME, "first", { withContent: true });
  const stored = await read();
  same([stored.id, stored.payload.n, stored.tags], [message.id, 1, ["red"]]);

  const log = sdk.messageAttempt;
  const [attempt] = await attempts(message);
  same([attempt.status, attempt.responseStatusCode], [0, 200]);
  same(ids((await log.listByEndpoint(NAME, "main")).data), [attempt.id]);
  same(ids((await log.listAttemptedMessages(NAME, "main")).data), [message.id]);
  same(ids((await log.listAttemptedDestinations(NAME, "first")).data), [endpoint.id]);
  same((await log.get(NAME, "first", attempt.id)).response, "thanks");
  await log.expungeContent(NAME, "first", attempt.id);
  same((await log.get(NAME, "first", attempt.id)).response, "EXPUNGED");
  await eventually(async () => (await sdk.endpoint.getStats(NAME, "main")).success === 1);

  await sdk.endpoint.rotateSecret(NAME, "main", { key: NEXT_SECRET });
  await log.resend(NAME, "first", "main");
  const [, again] = await arrivals(message, 2);
  for (const secret of [SECRET, NEXT_SECRET]) new Webhook(secret).verify(again.body, again.headers);
  await sdk.message.expungeContent(NAME, "first");
  same((await read()).payload, { expired: true });
}

async function tasks(early) {
  const ours = sdk.endpoint;
  const finish = (task) =>
    eventually(async () => (await sdk.backgroundTask.get(task.id)).status === "finished");
  await finish(await ours.replayMissing(NAME, "main", { since }));
  await arrivals(early);
  const missed = await publish(2, { eventType: SENT }); // The receiver responds 410 to it, once.
  await attempts(missed);
  await eventually(async () => (await ours.get(NAME, "main")).disabled);
  await ours.patch(NAME, "main", { disabled: false });
  await finish(await ours.recover(NAME, "main", { since }));
  await attempts(missed, 2);
  const last = await ours.bulkReplay(NAME, "main", { since, eventTypes: [SENT] });
  await finish(last);
  await arrivals(missed, 3);
  for (const list of IS_OLD ? ["list", "listByEndpoint"] : ["list"]) {
    assert(ids((await sdk.backgroundTask[list]()).data).includes(last.id));
  }
}

// The first response is lost, and the SDK's own retry must not publish again.
async function retries() {
  const lossy = client(KEY, { serverUrl: `${PEER}/lossy` });
  const message = await publish(3, { eventId: "retried" }, lossy);
  same(await peer("/lost"), [202]);
  const later = await publish(4, { deliverAt: new Date(Date.now() + 7200_000) });
  const listed = ids(await pages(sdk.message));
  same([listed.length, new Set([...listed, message.id, later.id]).size], [5, 5]);
  assert((await sdk.message.get(NAME, later.id)).deliverAt > new Date());
  await arrivals(message);
}

async function example() {
  const message = await sdk.endpoint.sendExample(NAME, "main", { eventType: PAID });
  same(JSON.parse((await arrivals(message))[0].body), { sample: true });
}

async function portal() {
  const opens = async ({ url }) => (await fetch(url, { redirect: "manual" })).status < 400;
  const access = () => sdk.authentication.appPortalAccess(NAME, {});
  const [first, second, third] = [await access(), await access(), await access()];
  assert(await opens(first));
  await client(second.token).authentication.logout();
  assert(!(await opens(second)));
  await sdk.authentication.expireAll(NAME, {});
  assert(!(await opens(third)));
  if (IS_OLD) assert(await opens(await sdk.authentication.dashboardAccess(NAME)));
}

// Version 1 can only read one.
async function destination() {
  const body = { type: "pollingEndpoint", uid: "pull", eventTypes: [SENT] };
  if (IS_OLD) {
    const headers = { Authorization: `Bearer ${KEY}`, "Content-Type": "application/json" };
    const request = { method: "POST", headers, body: JSON.stringify(body) };
    return (await (await fetch(`${SERVER}/api/v1/app/${NAME}/destination`, request)).json()).id;
  }
  const ours = sdk.destination;
  await ours.delete(NAME, (await ours.upsert(NAME, "pull", body)).id);
  const { id } = await ours.create(NAME, body);
  await ours.patch(NAME, "pull", { type: "pollingEndpoint", metadata: { a: "b" } });
  same((await ours.list(NAME)).data, [await ours.get(NAME, id)]);
  return id;
}

async function polling() {
  const id = await destination();
  const { token: key } = await sdk.authentication.rotateStreamPollerToken(NAME, id, {});
  const { poller } = client(key).message;
  const sent = ids([await publish(5, { eventType: SENT }), await publish(6, { eventType: SENT })]);
  same(ids((await poller.poll(NAME, id)).data), sent);
  const { iterator } = await poller.consumerPoll(NAME, id, "a", { limit: 1 });
  same((await poller.consumerPoll(NAME, id, "a", { iterator })).data[0].payload.n, 6);
  await poller.consumerSeek(NAME, id, "a", { after: since });
  same(ids((await poller.consumerPoll(NAME, id, "a")).data), sent);

  const parts = { aid: NAME, eid: id, surl: SERVER, esec: "", tok: key };
  const token = `auto_v1_${btoa(JSON.stringify(parts))}`;
  const consumer = new AutoConfigConsumer(token, { [TYPES]: [SENT] });
  same((await consumer.subscribe()).id, id);
  const { data } = await consumer.receive("b");
  same(ids(data), sent);
  await consumer.commit("b", data.at(-1).offset);
  same((await consumer.receive("b")).data, []);
  same((await sdk.endpoint.getStats(NAME, id)).success, 2);
}

// Of a method that the scenario has not used, with made-up arguments.
async function responseTo(resource, name) {
  const names = /\((.*?)\)/s.exec(resource[name].original)[1].match(/\w+/g) ?? [];
  const made = names.map((each) => (/(Id|Name)$/.test(each) ? "x" : { events: [] }));
  const error = await rejection(resource[name](...made));
  if (!error.body) throw error;
  return { status: error.code, ...JSON.parse(error.body) };
}

for (const [, resource, name] of methods(sdk)) recordCalls(resource, name);
await sdk.health.get();
await eventTypes();
await applications();
await errors();
await endpoints();
const beforeTheEndpoint = await publish(0);
await delivery();
await tasks(beforeTheEndpoint);
await retries();
await example();
await portal();
await polling();
await sdk.application.delete(NAME);
same((await rejection(sdk.application.get(NAME))).code, 404);
const [used, others] = [[], {}];
for (const [path, resource, name] of methods(sdk)) {
  if (called.has(resource[name])) used.push(path);
  else others[path] = await responseTo(resource, name);
}
console.log(JSON.stringify({ version, used, others }));
