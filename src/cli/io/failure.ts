import { HttpError, MappingError, ServiceError, TransportError, ValidationError } from '../../common/errors.js';
import { messageOf } from '../../common/logging.js';
import { sentSecrets } from '../../common/secrets-sent.js';
import { SoapFault } from '../../soap/fault.js';
import { DeclaredFault } from '../../wsdl/fault.js';
import { XmlRpcFault } from '../../xmlrpc/fault.js';
import type { Context } from './context.js';
import { stringify } from './json.js';

/** An error as `--json` and batch results show it. */
export interface Failure {
  readonly name: string;
  readonly message: string;
  readonly detail?: unknown;
  readonly [member: string]: unknown;
}

const FLAGS: readonly (readonly [pattern: RegExp, flag: string])[] = [
  [/([Tt])he imports option/g, '$1he --import option'],
  [/the (offline|endpoint|port|auth|proxy) option/g, 'the --$1 option'],
  [/^(endpoint|port|service|operations|timeout|proxy|action):/, '--$1:'],
  [/^className:/, '--class-name:'],
  [/^pathOrUrl: /, ''],
  [/Set encoding to/, 'Set --wsdl-encoding to'],
  [/Set replyEncoding to/, 'Set --reply-encoding to'],
  [/emptyAsNull: true/, '--empty-as-null'],
  [/set lenient: true/, 'add --lenient'],
];

/** The library's advice names its options, which have other names here. */
export function inCommandTerms(message: string): string {
  return FLAGS.reduce((text, [pattern, flag]) => text.replace(pattern, flag), message);
}

export function failureOf(error: unknown, context: Context): Failure {
  const name = error instanceof Error ? error.name : 'Error';
  const failure = { name, message: inCommandTerms(messageOf(error)), ...particularsOf(error) };
  const sent = sentSecrets(error instanceof ServiceError ? error.request : undefined);
  return JSON.parse(stringify(failure), (_, value) =>
    typeof value === 'string' ? context.hide(sent.hide(value)) : value,
  );
}

function particularsOf(error: unknown): object {
  if (error instanceof SoapFault) {
    const { code, subcodes, reason } = error;
    const common = {
      code: code.localName,
      subcodes: subcodes.length > 0 ? subcodes.map((one) => one.localName) : undefined,
      reason,
    };
    return error instanceof DeclaredFault
      ? { ...common, fault: error.faultName, detail: error.data }
      : { ...common, detail: detailOf(error) };
  }
  if (error instanceof XmlRpcFault) return { code: error.code, reason: error.reason };
  if (error instanceof HttpError) return { status: error.status };
  if (error instanceof TransportError) return { code: error.code };
  return error instanceof ValidationError || error instanceof MappingError ? { path: error.path } : {};
}

function detailOf({ detail }: SoapFault): unknown {
  try {
    return detail?.toObject() || undefined;
  } catch {
    return detail?.toString();
  }
}
