// The benchmark: npm run bench [-- --rounds 5] [start of a work id ...]
// The server and every measurement have a process of their own, and the clients take turns.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import { WORK } from './work.mjs';

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '5' } },
  allowPositionals: true,
});
const here = (file) => fileURLToPath(new URL(file, import.meta.url));
const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];
const figure = (number) => (number < 100 ? number.toPrecision(3) : number.toFixed(0));

async function measure(origin, client, work) {
  const args = [...(work.flags ?? []), here('worker.mjs'), JSON.stringify({ origin, client, work })];
  const start = performance.now();
  const figures = JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
  return work.wholeProcess ? { ...figures, time: performance.now() - start } : figures;
}

/** The medians of each client. */
async function compare(work) {
  const server = spawn(process.execPath, [here('server.mjs')], { stdio: ['pipe', 'pipe', 'inherit'] });
  const origin = `http://127.0.0.1:${Number((await once(server.stdout, 'data'))[0])}`;
  const samples = work.clients.map(() => []);
  try {
    for (let round = 0; round < Number(values.rounds) * (work.turns ?? 1); round += 1) {
      for (const [index, client] of work.clients.entries()) samples[index].push(await measure(origin, client, work));
    }
  } finally {
    server.stdin.end();
  }
  const medians = (rounds) =>
    Object.fromEntries(['time', 'cpu', 'memory'].map((key) => [key, median(rounds.map((one) => one[key]))]));
  return Object.fromEntries(work.clients.map((client, index) => [client, medians(samples[index])]));
}

function ratios(work, client, results) {
  const own = results[work.id][client];
  const [peer, base] = [results[work.id][work.peer], results[work.base]?.[client]];
  if (base) return `${figure(own.time / base.time)}x the time of ${work.base}`;
  if (!peer || client === work.peer) return '';
  const [time, cpu, memory] = ['time', 'cpu', 'memory'].map((key) => figure(peer[key] / own[key]));
  return `${work.peer} takes ${time}x the time, ${cpu}x the CPU, ${memory}x the memory`;
}

console.log(
  `Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}. Medians of ${values.rounds} rounds, per call.`,
);
const results = {};
for (const work of WORK.filter(
  ({ id }) => positionals.length === 0 || positionals.some((start) => id.startsWith(start)),
)) {
  console.log(`\n${work.title} (${work.id})`);
  results[work.id] = await compare(work);
  for (const [client, { time, cpu, memory }] of Object.entries(results[work.id])) {
    const columns = [`${figure(time)} ms`, `${figure(cpu)} ms CPU`, `${memory.toFixed(0)} MiB`].map((text) =>
      text.padStart(15),
    );
    console.log(`  ${client.padEnd(11)}${columns.join('')}   ${ratios(work, client, results)}`);
  }
}
