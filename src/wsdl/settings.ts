import { ParseError, ValidationError } from '../common/errors.js';
import { refuseSlips } from '../common/option-names.js';
import { type ServiceOptions, SOAP_OPTION_NAMES } from '../soap/options.js';
import type { Codec } from './codec/codec.js';
import type { ClientOptions } from './options.js';
import type { Port } from './port.js';
import type { Name } from './schema/model.js';

const OPTION_NAMES = new Set([
  ...SOAP_OPTION_NAMES,
  'service',
  'port',
  'emptyAsNull',
  'exact',
  'convert',
  'maps',
  'fromText',
]);

/** The user's options over what the WSDL says. They also serve `call` and `stream`. */
export function serviceOptions(port: Port, { schema }: Codec, options: ClientOptions): ServiceOptions {
  // Before the WSDL's own values fill the gaps: with `url` for `endpoint`, the call would go to the WSDL's address.
  refuseSlips(options, OPTION_NAMES);
  const endpoint = options.endpoint ?? port.endpoint;
  if (endpoint === undefined) {
    throw new ValidationError('The WSDL gives this port no usable address. Pass one.', { path: 'endpoint' });
  }
  const [firstModel] = port.operations.values();
  const first = firstModel && readable(firstModel);
  const name = first?.input.element?.name ?? first?.input.body;
  return {
    ...options,
    endpoint,
    namespace: options.namespace ?? (name === undefined ? '' : schema.prefixes.expand(name).namespace),
    version: options.version ?? port.version,
    use: options.use ?? (first?.encoded ? 'encoded' : 'literal'),
    qualified: options.qualified ?? first?.style !== 'rpc',
  };
}

/** The types that a port's messages, header blocks and faults have. */
export function* typesUsedBy({ operations }: Port): Iterable<Name> {
  for (const model of operations.values()) {
    const { input, output, faults = [] } = readable(model) ?? {};
    for (const { element, body, headers = [] } of [input ?? {}, output ?? {}]) {
      yield element?.type ?? body ?? '';
      yield* headers.map(({ type }) => type);
    }
    yield* faults.map(({ element }) => element.type);
  }
}

/** One broken operation fails only its own calls. */
export function readable<Model>(model: () => Model): Model | undefined {
  try {
    return model();
  } catch (error) {
    if (error instanceof ParseError) return undefined;
    throw error;
  }
}
