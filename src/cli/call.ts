import { Command } from 'commander';
import { prepareOperation } from './client/caller.js';
import { type CallerFlags, TARGET_HELP, withCallerFlags } from './client/caller-flags.js';
import { withConnectionFlags, withHydra } from './client/connection.js';
import { FixtureRecorder } from './client/fixture.js';
import { readInput } from './client/input.js';
import { type Context, printable } from './io/context.js';
import { indentXml } from './io/indent.js';
import { stringify } from './io/json.js';

interface CallFlags extends CallerFlags {
  readonly save?: string;
  readonly xml?: boolean;
}

const EXAMPLES = `
Examples:
  soap-hydra call shop.wsdl GetCustomer '{"Id": 7}'
  soap-hydra call shop.wsdl LogIn '{"User": "ann", "Password": {"$env": "SHOP_PASSWORD"}}'
  soap-hydra call https://shop.example/soap GetCustomer @input.json --namespace urn:example:shop
  soap-hydra call https://blog.example/RPC2 demo.add '[2, 3]' --xmlrpc`;

export function callCommand(context: Context): Command {
  const command = new Command('call')
    .description('Make one SOAP or XML-RPC call, and print its result as JSON.')
    .argument('<target>', TARGET_HELP)
    .argument('<operation>', 'the SOAP operation or XML-RPC method')
    .argument('[input]', 'JSON, @file, or - for standard input; for XML-RPC, an array of parameters')
    .option('--json', 'print a failure or a dry run as JSON too')
    .option('--xml', 'print the reply itself, in place of the result')
    .option('--save <file>', 'write the reply, or the fault, as a fixture')
    .addHelpText('after', EXAMPLES);
  return withConnectionFlags(withCallerFlags(command)).action(
    async (target: string, operation: string, argument: string | undefined, flags: CallFlags) => {
      const input = await readInput(argument, 'The input', flags, context);
      const recorder = new FixtureRecorder();
      const prepared = await prepareOperation(
        target,
        operation,
        flags,
        context,
        flags.save || flags.xml ? [recorder] : [],
      );
      await withHydra(flags, context, { onComplete: context.noteCall }, async (hydra) => {
        const caller = prepared.on(hydra);
        if (flags.dryRun) {
          const xml = await caller.envelope(input);
          const request = flags.showSecrets ? xml : context.redactRequest(xml);
          context.print(flags.json ? stringify({ request }, 2) : printable(indentXml(request)));
          return;
        }
        if (flags.save) await FixtureRecorder.checkPath(flags.save);
        try {
          const result = await caller.call(input);
          if (!flags.xml) context.print(stringify(result, 2));
        } finally {
          if (flags.xml && recorder.xml !== undefined) context.print(printable(indentXml(recorder.xml)));
          if (flags.save) await recorder.save(flags.save, flags.showSecrets === true, context);
        }
      });
    },
  );
}
