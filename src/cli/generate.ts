import { Command } from 'commander';
import { type ConnectionFlags, load, withConnectionFlags, withHydra } from './connection.js';
import type { Context } from './context.js';
import { writeText } from './files.js';

interface GenerateFlags extends ConnectionFlags {
  readonly output?: string;
  readonly operations?: readonly string[];
  readonly className?: string;
}

export function generateCommand(context: Context): Command {
  const names = (text: string, earlier: readonly string[] = []): string[] => [
    ...earlier,
    ...(text.match(/[^,\s]+/g) ?? []),
  ];
  const command = new Command('generate')
    .description('Write a typed TypeScript client, which needs no WSDL at run time.')
    .argument('<wsdl>', "a WSDL's path or URL")
    .option('-o, --output <file>', 'the file to write (default: standard output)')
    .option('--operations <names>', 'the operations to keep, separated by commas (default: all)', names)
    .option('--class-name <name>', "the name of the class (default: the service's, with Client)")
    .addHelpText(
      'after',
      '\nExample:\n  soap-hydra generate shop.wsdl --operations GetCustomer,ListOrders -o src/shop-client.ts',
    );
  return withConnectionFlags(command).action(async (place: string, flags: GenerateFlags) => {
    const wsdl = await withHydra(flags, context, {}, (hydra) => load(place, flags, hydra));
    const { service, port, operations, className, output = '-' } = flags;
    const code = await wsdl.generate({ service, port, operations, className });
    if (output === '-') context.process.stdout.write(code);
    else {
      await writeText(output, code);
      const classes = Array.from(code.matchAll(/^export class (\S+)/gm), ([, name]) => name);
      context.warn(`Wrote ${classes.join(', ')} to ${output}.`);
    }
  });
}
