import { type Command, Option } from 'commander';
import { ValidationError } from '../../common/errors.js';
import type { Hydra } from '../../hydra/hydra.js';
import type { RequestOptions } from '../../hydra/options/options.js';
import type { Plugin } from '../../service/plugin.js';
import { raw } from '../../soap/body/markup.js';
import type { XmlInput } from '../../soap/body/value.js';
import type { HeaderBlocks } from '../../soap/options.js';
import type { SoapPlugin } from '../../soap/plugin.js';
import { SoapService } from '../../soap/service.js';
import type { SoapVersion } from '../../soap/versions.js';
import { plainName } from '../../wsdl/port.js';
import type { Wsdl } from '../../wsdl/wsdl.js';
import { XmlRpcService } from '../../xmlrpc/service.js';
import { rpc } from '../../xmlrpc/wrappers.js';
import type { Context } from '../io/context.js';
import { readText } from '../io/files.js';
import { type ExactNumber, parseJson } from '../io/parse-json.js';
import { type ConnectionFlags, count, credentialsOf, load, pairs, withHydra } from './connection.js';
import { type Shape, shapeOf } from './shape.js';

/** The flags that `call` and `batch` share. */
export interface CallerFlags extends ConnectionFlags {
  readonly endpoint?: string;
  readonly namespace?: string;
  readonly xmlrpc?: boolean;
  readonly soapVersion?: SoapVersion;
  readonly action?: string;
  readonly encoded?: boolean;
  readonly unqualified?: boolean;
  readonly prefix?: readonly (readonly [string, string])[];
  readonly soapHeaders?: string;
  readonly idempotent?: boolean;
  readonly retry?: number;
  readonly lenient?: boolean;
  readonly emptyAsNull?: boolean;
  readonly encoding?: string;
  readonly replyEncoding?: string;
  readonly dryRun?: boolean;
  readonly showSecrets?: boolean;
  readonly json?: boolean;
}

/** One operation of one service, of any of the three kinds. */
export interface Caller {
  envelope(input: unknown): Promise<string>;
  call(input: unknown, watch: Watch): Promise<unknown>;
}

/** How a command follows one call. */
export type Watch = Pick<RequestOptions, 'signal' | 'onComplete'> & { readonly plugins: readonly Plugin[] };

/** The operation that the arguments name. */
export interface Operation {
  readonly endpoint: string | undefined;
  /** What the WSDL says of the input and the result, where there is one. */
  readonly input?: Shape | undefined;
  readonly output?: Shape | undefined;
  on(hydra: Hydra): Caller;
}

/** A plugin that runs when a request is ready and its turn has come, as the last thing before it leaves. */
export function beforeSending(egress: NonNullable<Plugin['egress']>): Plugin {
  return { egress, identity: '', outermost: true };
}

export const TARGET_HELP = "a WSDL's path or URL; with --namespace or --xmlrpc, the endpoint";

export function withCallerFlags(command: Command): Command {
  const soap = (flags: string, description: string): Option => new Option(flags, description).conflicts('xmlrpc');
  return command
    .option('--dry-run', 'check the input and print the request, without sending it')
    .option('--show-secrets', 'leave secrets in what --dry-run and --save write')
    .option('--encoding <name>', 'the encoding of input files (default: by byte order mark, else UTF-8)')
    .optionsGroup('Call:')
    .addOption(soap('--endpoint <url>', "the address to call, in place of the WSDL's").conflicts('namespace'))
    .addOption(soap('--namespace <uri>', "call SOAP without a WSDL; this is the operation's namespace"))
    .option('--xmlrpc', 'call XML-RPC')
    .addOption(
      soap('--soap-version <version>', "the SOAP version (default: the WSDL's, else 1.1)").choices(['1.1', '1.2']),
    )
    .addOption(soap('--action <uri>', "the SOAP action (default: the WSDL's, else empty)"))
    .addOption(soap('--encoded', 'without a WSDL: write rpc/encoded'))
    .addOption(soap('--unqualified', "without a WSDL: leave the operation's children in no namespace"))
    .addOption(
      soap('--prefix <prefix=uri>', 'a prefix for the input (repeatable)').argParser(
        pairs(/^([^=]+)=(.+)$/s, 'prefix=uri'),
      ),
    )
    .addOption(soap('--soap-headers <json|@file>', 'SOAP header blocks by name'))
    .option('--idempotent', 'the call is safe to repeat, so it may be retried')
    .option('--retry <times>', 'how often to retry (default: 2)', count(0))
    .option('--lenient', 'skip text around the reply, such as PHP warnings')
    .addOption(soap('--empty-as-null', 'read an empty element as null where the WSDL has a number or date'))
    .option('--reply-encoding <name>', 'the real encoding of replies');
}

/** What a number that a double cannot spell as it was written is sent as. */
export function exactNumber({ xmlrpc }: CallerFlags): ExactNumber {
  if (xmlrpc) return (text) => (/^-?\d+$/.test(text) ? BigInt(text) : rpc.double(Number(text)));
  // A double holds 15 digits for certain. Whatever has more stays text, for the schema to take or refuse.
  const isShortExponent = /^-?[\d.]{1,16}e[+-]?\d\d?$/i;
  return (text) => (/^-?\d+$/.test(text) ? BigInt(text) : isShortExponent.test(text) ? Number(text) : text);
}

/** JSON from an argument, from `@file`, or from standard input for `-`. `{"$env": "NAME"}` stands for a variable. */
export async function readInput(
  argument: string | undefined,
  subject: string,
  flags: CallerFlags,
  context: Context,
): Promise<unknown> {
  if (argument === undefined) return undefined;
  const isFile = argument === '-' || argument.startsWith('@');
  const text = isFile ? await readText(argument.replace(/^@/, ''), context, flags.encoding) : argument;
  if (!flags.xmlrpc && /^\s*</.test(text)) return raw(text.trim());
  if (!isFile && /^[^\s"{[]+\.(?:json|xml)$/i.test(text)) {
    throw new ValidationError(`${subject} looks like a file name. To read the file, write @${text}.`);
  }
  return parseJson(text, subject, exactNumber(flags), (value) =>
    typeof value.$env === 'string' && Object.keys(value).length === 1
      ? context.secretFromEnvironment(value.$env)
      : value,
  );
}

/** Loads what the target needs, once. */
export async function prepareOperation(
  target: string,
  operation: string,
  flags: CallerFlags,
  context: Context,
  plugins: readonly SoapPlugin[] = [],
): Promise<Operation> {
  const { idempotent, retry, lenient, replyEncoding, namespace } = flags;
  const common = { idempotent, retry, lenient, replyEncoding };
  if (flags.xmlrpc) {
    if (flags.auth?.startsWith('wsse')) throw new ValidationError('WS-Security is for SOAP. Choose another --auth.');
    const on = (hydra: Hydra): Caller => {
      const service = new XmlRpcService({ ...common, hydra, endpoint: target, plugins });
      const paramsOf = (input: unknown): unknown[] =>
        Array.isArray(input) ? input : input === undefined ? [] : [input];
      return {
        envelope: (input) => service.envelope(operation, paramsOf(input)),
        call: (input, watch) => service.call(operation, paramsOf(input), watch),
      };
    };
    return { endpoint: target, on };
  }

  if (namespace === undefined && (flags.encoded || flags.unqualified)) {
    throw new ValidationError('--encoded and --unqualified go with --namespace. A WSDL says these things itself.');
  }
  const soap = {
    ...common,
    action: flags.action,
    version: flags.soapVersion,
    namespaces: Object.fromEntries(flags.prefix ?? []),
    soapHeaders: (await readInput(flags.soapHeaders, '--soap-headers', flags, context)) as HeaderBlocks,
    plugins: [...(await securityPlugins(flags, context)), ...plugins],
  };
  if (namespace !== undefined) {
    const dialect = {
      use: flags.encoded ? 'encoded' : undefined,
      qualified: flags.unqualified ? false : undefined,
    } as const;
    const on = (hydra: Hydra): Caller => {
      const service = new SoapService({ ...soap, ...dialect, hydra, endpoint: target, namespace });
      return {
        envelope: (input) => service.envelope(operation, input as XmlInput),
        call: (input, watch) =>
          service
            .call(operation, input as XmlInput, watch)
            .then((reply) => (reply.isEmpty ? undefined : reply.toObject())),
      };
    };
    return { endpoint: target, on };
  }

  const wsdl = await withHydra(flags, context, {}, (hydra) => loadForCall(target, flags, hydra));
  const { port } = wsdl.operation(operation, { service: flags.service, port: flags.port, version: flags.soapVersion });
  // A request that is only printed needs no address.
  const endpoint = flags.endpoint ?? (port.endpoint === undefined && flags.dryRun ? PLACEHOLDER_ENDPOINT : undefined);
  const on = (hydra: Hydra): Caller => {
    const client = wsdl.client({
      ...soap,
      hydra,
      endpoint,
      service: port.service,
      port: port.name ?? port.binding,
      emptyAsNull: flags.emptyAsNull,
      fromText: true,
    });
    return {
      envelope: (input) => client.envelopeFor(operation, input),
      call: (input, watch) => client.invoke(operation, input, watch),
    };
  };
  // The input chooses among operations of one name.
  const models = [...port.operations].flatMap(([name, model]) =>
    name === operation || plainName(name) === operation ? [model()] : [],
  );
  const { schema } = wsdl.codec;
  const shape = (side: 'input' | 'output'): Shape =>
    shapeOf(
      models.flatMap((model) => model[side] ?? []),
      schema,
    );
  return { endpoint: endpoint ?? port.endpoint, input: shape('input'), output: shape('output'), on };
}

export const PLACEHOLDER_ENDPOINT = 'https://endpoint.invalid/';

async function loadForCall(target: string, flags: CallerFlags, hydra: Hydra): Promise<Wsdl> {
  try {
    return await load(target, flags, hydra);
  } catch (error) {
    if (error instanceof Error && /^https?:/i.test(target) && !/wsdl/i.test(target)) {
      error.message += ' If this is the endpoint itself, add --namespace for SOAP or --xmlrpc.';
    }
    throw error;
  }
}

async function securityPlugins(flags: CallerFlags, context: Context): Promise<SoapPlugin[]> {
  if (!flags.auth?.startsWith('wsse')) return [];
  const { usernameToken } = await import('../../security/username-token.js');
  const { username = '', password = '' } = credentialsOf(flags, context);
  if (username === '')
    throw new ValidationError(`--auth ${flags.auth} needs SOAP_HYDRA_USERNAME and SOAP_HYDRA_PASSWORD.`);
  return [usernameToken({ username, password, passwordType: flags.auth === 'wsse' ? 'text' : 'digest' })];
}
