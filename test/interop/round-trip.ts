// A server gives a known value from getX, and answers OK from putX only when it is given that value again.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Hydra } from 'soap-hydra';
import { type ClientOptions, loadWsdl, type Wsdl } from 'soap-hydra/wsdl';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { compile, ROOT, scratchFolder } from '../wsdl/support.js';

/** The servers keep a zone that is neither UTC nor likely to be the machine's. */
export const SERVER_ENV = { ...process.env, TZ: 'America/St_Johns' };

export const run = promisify(execFile);
export const pathOf = (name: string) => join(ROOT, 'test/interop', name);
export const sourceOf = (name: string) => readFileSync(pathOf(name), 'utf8');

/** The values that a Java or C# source offers, and the services that its comment keeps each to. */
export function valuesIn(source: string) {
  return Array.from(
    source.matchAll(/^ {2}public static (?!class )([\w<>[\]?, ]+) (\w+)\(\).*?(?: \/\/ ([\w ]+))?$/gm),
    ([, type, method, only]) => ({
      type,
      method,
      name: method[0].toUpperCase() + method.slice(1),
      only: only?.split(' '),
    }),
  );
}

interface Service {
  readonly names: readonly string[];
  /** Known once the server runs. */
  readonly place: () => { wsdl: string; endpoint: string };
  /** The key of the value in the output of `getX`. */
  readonly resultKey: (name: string) => string;
  /** The values that only an exact client gets back whole. */
  readonly lossy: RegExp;
  readonly options?: (name: string) => ClientOptions;
}

/** Some of these servers serve one connection at a time. */
const hydra = new Hydra({ headers: { connection: 'close' } });

export async function clientAt({ wsdl, endpoint }: ReturnType<Service['place']>, options?: ClientOptions) {
  return (await loadWsdl(wsdl, { hydra })).client({ endpoint, ...options });
}

export function roundTrips(title: string, { names, place, resultKey, lossy, options }: Service) {
  describe(title, () => {
    const scratch = scratchFolder();
    const makers = {};
    let wsdl: Wsdl;
    afterAll(scratch.remove);
    beforeAll(async () => {
      wsdl = await loadWsdl(place().wsdl, { hydra });
      for (const mode of ['default', 'exact']) {
        const exact = mode === 'exact';
        const file = join(scratch.folder, `${mode}.ts`);
        writeFileSync(file, await wsdl.generate({ className: 'Client', port: wsdl.operations[0].port, exact }));
        const { Client } = await import(file);
        makers[`loaded ${mode}`] = (given) => wsdl.client({ ...given, exact });
        makers[`generated ${mode}`] = (given) => new Client(given);
      }
    });

    async function verdictOn(name: string, kind: string, wire: string[]) {
      const { plugins = [], ...others } = options?.(name) ?? {};
      const note = ({ xml }) => void wire.push(xml);
      const client = makers[kind]({
        hydra,
        endpoint: place().endpoint,
        ...others,
        plugins: [...plugins, { egress: note, ingress: note }],
      });
      const output = await client.invoke(`get${name}`);
      const kept = kind.endsWith('exact') ? JSON.parse(JSON.stringify(output)) : output;
      return Object.values(await client.invoke(`put${name}`, { value: kept[resultKey(name)] }))[0];
    }

    describe.each(['loaded default', 'generated default', 'loaded exact', 'generated exact'])('%s', (kind) => {
      const losses = kind.endsWith('default') ? lossy : undefined;
      const rows = names.map((name) => [name, losses?.test(name) ? 'is not kept' : 'is kept']);
      test.each(rows)('%s %s', async (name, outcome) => {
        const wire: string[] = [];
        const verdict = await verdictOn(name, kind, wire).catch(String);
        const expected = outcome === 'is kept' ? /^OK$/ : /^(?:expected .* but got |ValidationError)/s;
        expect(verdict, [verdict, ...wire.slice(1, 3)].join('\n')).toMatch(expected);
      });
    });

    test('the server can read every sample', async () => {
      for (const name of names) {
        const client = wsdl.client({ hydra, endpoint: place().endpoint, ...options?.(name) });
        await expect(client.invoke(`put${name}`, wsdl.sample(`put${name}`)), name).resolves.toBeDefined();
      }
    });

    test('each output compiles as the input, in both modes', () => {
      const lines = names.map(
        (name) => `await client.put${name}({ value: (await client.get${name}()).${resultKey(name)} });`,
      );
      for (const mode of ['default', 'exact']) {
        const head = `import type { Client } from './${mode}.js';\ndeclare const client: Client;\n`;
        writeFileSync(join(scratch.folder, `use-${mode}.ts`), head + lines.join('\n'));
      }
      expect(compile(scratch.folder)).toEqual([]);
    });
  });
}
