import { HttpError, MappingError, ServiceError, TransportError, ValidationError } from '../../common/errors.js';
import { messageOf } from '../../common/logging.js';
import { sentSecrets } from '../../common/secrets-sent.js';
import { SoapFault } from '../../soap/fault.js';
import { DeclaredFault } from '../../wsdl/fault.js';
import { XmlRpcFault } from '../../xmlrpc/fault.js';
import { inCommandTerms } from './advice.js';
import type { Context } from './context.js';
import { stringify } from './json.js';

/** An error as `--json` and batch results show it. */
export interface Failure {
  readonly name: string;
  readonly message: string;
  readonly detail?: unknown;
  readonly [member: string]: unknown;
}

export function failureOf(error: unknown, context: Context): Failure {
  const name = error instanceof Error ? error.name : 'Error';
  // A fault's words are the server's own.
  const isFault = error instanceof SoapFault || error instanceof XmlRpcFault;
  const message = isFault ? messageOf(error) : inCommandTerms(messageOf(error));
  const failure = { name, message, ...particularsOf(error) };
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
