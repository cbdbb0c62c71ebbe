// Measures one client on one piece of work, in a process of its own, and prints the figures per call as JSON.
import { checkRecord, checkResult } from './check.mjs';
import { CLIENTS } from './clients.mjs';

const { origin, client: name, work, build } = JSON.parse(process.argv[2]);
const { protocol = 'soap', records = 1, sent = 0, calls, warmUp = 0, parallel = 1, path, delay, stream } = work;
const load = (entry) => import(build ? `${build}/dist${entry}/index.js` : `soap-hydra${entry}`);
const client = await CLIENTS[protocol][name](origin, work, load);

const body = { Count: records };
if (delay) body.DelayMs = delay;
if (sent) {
  body.Customer = Array.from({ length: sent }, (_, id) => ({
    Id: id,
    Name: `Shop ${id} & Co`,
    EmailAddress: `c${id}@example.com`,
    Balance: '12.50',
    Active: true,
    Created: new Date(1_577_934_245_000),
  }));
}

const cpuTime = ({ user, system } = process.cpuUsage()) => (user + system) / 1000;
/** As for PHP, checking a large result is not counted. For a small one, timing the check would cost more than it. */
let checking = { time: 0, cpu: 0 };

function check(result) {
  if (records === 1 || parallel > 1) return checkResult(protocol, result, records);
  const [time, cpu] = [performance.now(), cpuTime()];
  checkResult(protocol, result, records);
  checking = { time: checking.time + performance.now() - time, cpu: checking.cpu + cpuTime() - cpu };
}

async function callOnce() {
  if (!stream) return check(await client.list(body, path));
  let count = 0;
  for await (const record of client.stream(body)) checkRecord(protocol, record, count++);
  if (count !== records) throw new Error(`Got ${count} records, not ${records}`);
}

async function run(total) {
  let started = 0;
  const loop = async () => {
    while (started++ < total) await callOnce();
  };
  await Promise.all(Array.from({ length: parallel }, loop));
}

await run(warmUp);
checking = { time: 0, cpu: 0 };
const [startTime, startCpu] = [performance.now(), work.wholeProcess ? 0 : cpuTime()];
await run(calls);
const per = work.total ? 1 : calls;
console.log(
  JSON.stringify({
    time: (performance.now() - startTime - checking.time) / per,
    cpu: (cpuTime() - startCpu - checking.cpu) / per,
    memory: process.resourceUsage().maxRSS / 1024,
  }),
);
