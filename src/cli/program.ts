import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { batchCommand } from './batch.js';
import { callCommand } from './call.js';
import { describeCommand } from './describe.js';
import { generateCommand } from './generate.js';
import { Context, type Surroundings } from './io/context.js';
import { EXIT, EXIT_HELP, exitCodeOf } from './io/exit.js';
import { failureOf } from './io/failure.js';
import { stringify } from './io/json.js';

/** Runs the command line, and gives the exit code. */
export async function run(args: readonly string[], process: Surroundings): Promise<number> {
  const context = new Context(process);
  const program = new Command('soap-hydra')
    .description('Inspect and call SOAP and XML-RPC services, and generate typed clients.')
    .version(manifest.version)
    .addHelpText('afterAll', EXIT_HELP)
    .showHelpAfterError('(add --help for the options)')
    .exitOverride()
    .configureOutput({
      writeOut: (text) => process.stdout.write(text),
      writeErr: (text) => process.stderr.write(text),
    });
  let wantsJson = false;
  program.hook('preAction', (_, command) => {
    wantsJson = command.opts().json === true;
  });
  for (const create of [describeCommand, callCommand, batchCommand, generateCommand]) {
    program.addCommand(create(context).copyInheritedSettings(program));
  }

  try {
    await program.parseAsync(args, { from: 'user' });
    return context.exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
    const code = exitCodeOf(error, context.hasSent);
    const failure = failureOf(error, context);
    if (wantsJson) context.print(stringify({ error: failure }, 2));
    context.warn(
      code === EXIT.bug && error instanceof Error ? String(error.stack) : `${failure.name}: ${failure.message}`,
    );
    if (!wantsJson && failure.detail !== undefined) context.warn(stringify(failure.detail, 2));
    return code;
  }
}
