import { readFile, realpath } from 'node:fs/promises';
import { dirname, extname, join, resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { ValidationError } from '../common/errors.js';
import { MARK } from '../wsdl/generate/formats.js';
import type { GenerateFormat } from '../wsdl/generate/options.js';
import { type ConnectionFlags, load, withConnectionFlags, withHydra } from './client/connection.js';
import type { Context } from './io/context.js';
import { writeText } from './io/files.js';

interface GenerateFlags extends ConnectionFlags {
  readonly output?: string;
  readonly operations?: readonly string[];
  readonly className?: string;
  readonly exact?: boolean;
  readonly maps?: boolean;
  readonly convert?: Readonly<Record<string, string>>;
}

export function generateCommand(context: Context): Command {
  const names = (text: string, earlier: readonly string[] = []): string[] => [
    ...earlier,
    ...(text.match(/[^,\s]+/g) ?? []),
  ];
  const command = new Command('generate')
    .description('Write a typed client, in TypeScript or JavaScript, which needs no WSDL at run time.')
    .argument('<wsdl>', "a WSDL's path or URL")
    .option(
      '-o, --output <file>',
      'the file to write; .js, .mjs and .cjs get declarations beside them (default: TypeScript, to standard output)',
    )
    .option('--operations <names>', 'the operations to keep, separated by commas (default: all)', names)
    .option('--class-name <name>', "the name of the class (default: the service's, with Client)")
    .option('--exact', 'give outputs as plain JSON data that loses nothing')
    .option('--maps', 'give an apachesoap:Map as a Map')
    .option(
      '--convert <key=type>',
      'the type that your conversion gives, as in decimal=./money.js#Money (repeatable)',
      conversion,
    )
    .addHelpText(
      'after',
      '\nExample:\n  soap-hydra generate shop.wsdl --operations GetCustomer,ListOrders -o src/shop-client.ts',
    );
  return withConnectionFlags(command).action(async (place: string, flags: GenerateFlags) => {
    const { service, port, operations, className, exact, maps, convert, output = '-' } = flags;
    const files = await filesFor(output);
    const wsdl = await withHydra(flags, context, {}, (hydra) => load(place, flags, hydra));
    const notes = new Set<string>();
    const options = {
      service,
      port,
      operations,
      className,
      exact,
      maps,
      convert,
      onBroken: (note: string) => notes.add(note),
    };
    const codes = await Promise.all(files.map(({ format }) => wsdl.generate({ ...options, format })));
    for (const note of notes) context.warn(note);
    const [code = ''] = codes;
    if (output === '-') context.process.stdout.write(code);
    else {
      for (const { path } of files) await refuseOwnFile(path);
      for (const [index, { path }] of files.entries()) await writeText(path, codes[index] as string);
      const classes = Array.from(code.matchAll(/^(?:export )?(?:declare )?class (\S+)/gm), ([, name]) => name);
      context.warn(`Wrote ${classes.join(', ')} to ${files.map(({ path }) => path).join(' and ')}.`);
    }
  });
}

function conversion(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const [, key, type] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (key === undefined || type === undefined) throw new InvalidArgumentError('Write it as decimal=./money.js#Money.');
  return { ...earlier, [key]: type };
}

/** What the output's extension asks for. */
async function filesFor(path: string): Promise<{ path: string; format: GenerateFormat }[]> {
  if (/\.d\.[cm]?ts$/i.test(path)) return [{ path, format: 'declarations' }];
  const extension = extname(path);
  const [, kind] = /^\.([cm]?)jsx?$/.exec(extension.toLowerCase()) ?? [];
  if (kind === undefined) return [{ path, format: 'typescript' }];
  const isModule = kind === '' ? await holdsModules(dirname(resolve(path))) : kind === 'm';
  return [
    { path, format: isModule ? 'module' : 'commonjs' },
    { path: `${path.slice(0, -extension.length)}.d.${kind}ts`, format: 'declarations' },
  ];
}

/** Whether Node takes a .js file in this folder for an ES module: the nearest package.json decides. */
async function holdsModules(given: string): Promise<boolean> {
  const folder = await realpath(given).catch(() => given);
  const path = join(folder, 'package.json');
  const text = await readFile(path, 'utf8').catch(() => undefined);
  if (text === undefined) return dirname(folder) !== folder && holdsModules(dirname(folder));
  try {
    return JSON.parse(text.trim()).type === 'module';
  } catch (cause) {
    throw new ValidationError(`${path} is not valid JSON. Mend it, or end the output's name in .mjs or .cjs.`, {
      cause,
    });
  }
}

/** The user's own subclass is often one slip of the name away. */
async function refuseOwnFile(path: string): Promise<void> {
  const existing = await readFile(path, 'utf8').catch(() => '');
  if (existing.trim() === '' || existing.includes(MARK)) return;
  throw new ValidationError(`${path} exists and was not generated. Name another file, or delete it first.`);
}
