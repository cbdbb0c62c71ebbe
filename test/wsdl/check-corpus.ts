// Proves the codec and the generator on a folder of vendors' WSDLs, each in a folder with an expected.json that names
// its `entry`. Nothing is sent. Usage: npx tsx test/wsdl/check-corpus.ts <folder>
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { loadWsdl, type Wsdl, WsdlService } from 'soap-hydra/wsdl';
import { sampleOf } from '../../src/wsdl/sample/sample.js';
import { compile, essence, roundTrip, scratchFolder, UNUSED_ENDPOINT } from './support.js';

const corpus = process.argv[2];
if (!corpus) throw new Error('Usage: npx tsx test/wsdl/check-corpus.ts <folder>');
const tallies = new Map<string, { passed: number; total: number }>();

async function check(kind: string, subject: string, run: () => unknown) {
  const tally = tallies.get(kind) ?? { passed: 0, total: 0 };
  tallies.set(kind, tally);
  tally.total += 1;
  try {
    await run();
    tally.passed += 1;
  } catch (error) {
    console.log(`FAIL ${kind}: ${subject}: ${String(error).slice(0, 700)}`);
    process.exitCode = 1;
  }
}

async function checkSamples(name: string, wsdl: Wsdl) {
  for (const { service, port, name: operation } of wsdl.operations) {
    const { model } = wsdl.operation(operation, { service, port });
    for (const direction of ['input', 'output'] as const) {
      const message = model[direction];
      if (!message) continue;
      await check(`sample ${direction} survives encoding and decoding`, `${name} ${operation}`, async () => {
        const sample = sampleOf(message, wsdl.codec.schema);
        assert.deepEqual(essence(await roundTrip(wsdl, model, message, sample)), essence(sample));
      });
    }
  }
}

async function checkGenerated(name: string, wsdl: Wsdl, file: string) {
  const classes = Object.values(await import(pathToFileURL(file).href)) as (new (options: object) => WsdlService)[];
  const generated = classes.map((Client) => new Client({ endpoint: UNUSED_ENDPOINT }));
  assert(generated.every((client) => client instanceof WsdlService));
  const withoutId = (xml: string) => xml.replace(/urn:uuid:[\w-]+/, '');
  for (const operation of new Set(wsdl.operations.map((row) => row.name))) {
    await check('generated client writes the same request', `${name} ${operation}`, async () => {
      const { port } = wsdl.operation(operation, {});
      const sample = wsdl.sample(operation);
      const loaded = wsdl.client({ service: port.service, port: port.name, endpoint: UNUSED_ENDPOINT });
      const expected = withoutId(await loaded.envelopeFor(operation, sample));
      const written = await Promise.all(
        generated.map((client) => client.envelopeFor(operation, sample).then(withoutId, String)),
      );
      assert(written.includes(expected), written.join('\n'));
    });
  }
}

/** Lines that give each output as the input of the same type, where the module has both. */
function sendingBack(code: string) {
  const names = new Set(Array.from(code.matchAll(/^export (?:interface|type) (\S+)/gm), ([, name]) => name));
  const pairs = [...names].filter(
    (name) => names.has(`${name}Input`) && new RegExp(` ${name}(?: extends| = )`).test(code),
  );
  return pairs.map((name) => `void ((output: ${name}): wsdl.Input<${name}Input> => output);\n`);
}

let sentBack = 0;
const scratch = scratchFolder();
try {
  const names = readdirSync(corpus).filter((name) => existsSync(join(corpus, name, 'expected.json')));
  for (const name of names) {
    const entry = join(corpus, name, JSON.parse(readFileSync(join(corpus, name, 'expected.json'), 'utf8')).entry);
    const wsdl = await loadWsdl(entry, { offline: true });
    await checkSamples(name, wsdl);
    const code = await (await loadWsdl(entry, { offline: true })).generate();
    await check('generated code is the same after other use', name, async () =>
      assert((await wsdl.generate()) === code),
    );
    for (const [file, text] of Object.entries({
      [name]: code,
      [`${name}.exact`]: await wsdl.generate({ exact: true }),
    })) {
      const lines = sendingBack(text);
      sentBack += lines.length;
      writeFileSync(join(scratch.folder, `${file}.ts`), text + lines.join(''));
    }
    await checkGenerated(name, wsdl, join(scratch.folder, `${name}.ts`));
  }
  const errors = compile(scratch.folder);
  for (const name of names) {
    await check(`generated code compiles, with ${sentBack} outputs as inputs`, name, () =>
      assert.deepEqual(
        errors.filter((line) => line.startsWith(`${name}.`)),
        [],
      ),
    );
  }
} finally {
  scratch.remove();
}
for (const [kind, { passed, total }] of tallies) console.log(`${passed} of ${total}: ${kind}`);
