import { ValidationError } from '../../common/errors.js';
import type { Hydra } from '../../hydra/hydra.js';
import type { RequestOptions } from '../../hydra/options/options.js';
import type { Plugin } from '../../service/plugin.js';
import type { XmlInput } from '../../soap/body/value.js';
import type { HeaderBlocks } from '../../soap/options.js';
import type { SoapPlugin } from '../../soap/plugin.js';
import { SoapService } from '../../soap/service.js';
import { plainName } from '../../wsdl/port.js';
import type { Wsdl } from '../../wsdl/wsdl.js';
import { XmlRpcService } from '../../xmlrpc/service.js';
import type { Context } from '../io/context.js';
import type { CallerFlags } from './caller-flags.js';
import { load, withHydra } from './connection.js';
import { readInput } from './input.js';
import { securityPlugins } from './security.js';
import { type Shape, shapeOf } from './shape.js';

/** One operation of one service, of any of the three kinds. */
export interface Caller {
  envelope(input: unknown): Promise<string>;
  call(input: unknown, watch?: Watch): Promise<unknown>;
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

/** Loads what the target needs, once. */
export async function prepareOperation(
  target: string,
  operation: string,
  flags: CallerFlags,
  context: Context,
  plugins: readonly SoapPlugin[] = [],
): Promise<Operation> {
  const { idempotent, retry, lenient, replyEncoding, namespace } = flags;
  const common = { ...flags.option?.service, idempotent, retry, lenient, replyEncoding };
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
      exact: flags.exact,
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
