// The benchmark: npm run bench [-- --rounds 3] [--against FOLDER] [--clients a,b] [start of a work id ...]
// The server and every measurement have a process of their own, and the clients take turns. It prints Markdown.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import { enlarged } from './large-wsdl.mjs';
import { WORK } from './work.mjs';

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '3' }, against: { type: 'string' }, clients: { type: 'string' } },
  allowPositionals: true,
});
const PEERS = ['php', 'soap', 'xmlrpc'];
const BEFORE = ' before';

const run = async (command, args) => (await promisify(execFile)(command, args)).stdout;
const here = (file) => fileURLToPath(new URL(file, import.meta.url));
const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];
const figure = (number) => (number < 100 ? number.toPrecision(3) : Math.round(number).toLocaleString('en'));
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const versionOf = (name) => JSON.parse(readFileSync(here(`../../node_modules/${name}/package.json`))).version;
const php = await run('php', ['-r', 'echo extension_loaded("soap") ? PHP_VERSION : "";']).catch(() => '');

async function measure(origin, client, work) {
  if (client === 'php') {
    const operation = work.protocol === 'pretty' ? 'ListBranches' : 'ListCustomers';
    const args = [work.wsdl, `${origin}/soap`, operation, work.records ?? 1, work.warmUp, work.calls];
    return JSON.parse(await run('php', [here('client.php'), ...args.map(String)]));
  }
  const build = client.endsWith(BEFORE) ? pathToFileURL(values.against).href : undefined;
  const task = JSON.stringify({ origin, client: client.replace(BEFORE, ''), work, build });
  const start = performance.now();
  const figures = JSON.parse(await run(process.execPath, [...(work.flags ?? []), here('worker.mjs'), task]));
  return work.wholeProcess ? { ...figures, time: performance.now() - start } : figures;
}

function clientsOf(work) {
  return work.clients
    .filter((client) => (php || client !== 'php') && (values.clients?.split(',').includes(client) ?? true))
    .flatMap((client) =>
      values.against && /^(?:soap-hydra|invoke)$/.test(client) ? [client, client + BEFORE] : client,
    );
}

/** The medians of each client. */
async function compare(work) {
  const folder = mkdtempSync(join(tmpdir(), 'bench-'));
  const wsdl = join(folder, 'service.wsdl');
  writeFileSync(wsdl, enlarged(readFileSync(here('customers.wsdl'), 'utf8'), work.operations ?? 0));
  const server = spawn(process.execPath, [here('server.mjs')], { stdio: ['pipe', 'pipe', 'inherit'] });
  const origin = `http://127.0.0.1:${Number((await once(server.stdout, 'data'))[0])}`;
  const samples = new Map(clientsOf(work).map((client) => [client, []]));
  try {
    for (let round = 0; round < Number(values.rounds) * (work.turns ?? 1); round += 1) {
      for (const [client, rounds] of samples) rounds.push(await measure(origin, client, { ...work, wsdl }));
    }
  } finally {
    server.stdin.end();
    rmSync(folder, { recursive: true });
  }
  const medians = (rounds) =>
    Object.fromEntries(['time', 'cpu', 'memory'].map((key) => [key, median(rounds.map((one) => one[key]))]));
  return Object.fromEntries(Array.from(samples, ([client, rounds]) => [client, medians(rounds)]));
}

function ratios(work, client, results) {
  const { time } = results[work.id][client];
  const base = results[work.base]?.[client];
  if (base) return `${figure(time / base.time)}x the time of \`${work.base}\``;
  if (PEERS.includes(client) || client === 'undici') return '';
  const peers = Object.entries(results[work.id]).filter(([name]) => PEERS.includes(name) || name === client + BEFORE);
  return peers.map(([name, peer]) => `${figure(peer.time / time)}x as fast as ${name}`).join(', ');
}

console.log(
  `Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}; medians of ${values.rounds} rounds.`,
);
console.log(
  `soap ${versionOf('soap')}, xmlrpc ${versionOf('xmlrpc')}, PHP ${php || 'with its soap extension is NOT INSTALLED, so it is left out'}.\n`,
);
row('Work', 'Client', 'Time, ms', 'CPU, ms', 'Peak RSS, MiB', 'Compared');
row(...Array(6).fill('---'));
const results = {};
for (const work of WORK) {
  if (positionals.length > 0 && !positionals.some((start) => work.id.startsWith(start))) continue;
  results[work.id] = await compare(work);
  Object.entries(results[work.id]).forEach(([client, { time, cpu, memory }], index) => {
    const title = index === 0 ? `${work.title} (\`${work.id}\`)` : '';
    row(title, client, figure(time), figure(cpu), memory.toFixed(0), ratios(work, client, results));
  });
}
console.log(`\nThe run took ${figure(process.uptime() / 60)} minutes.`);
