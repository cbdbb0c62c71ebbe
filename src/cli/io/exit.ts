import { HttpError, ServiceError, TransportError, ValidationError } from '../../common/errors.js';
import { SoapFault } from '../../soap/fault.js';
import { XmlRpcFault } from '../../xmlrpc/fault.js';

export const EXIT = {
  ok: 0,
  fault: 1,
  usage: 2,
  network: 3,
  unreadable: 4,
  cutShort: 5,
  bug: 70,
  interrupted: 130,
  brokenPipe: 141,
} as const;

export const EXIT_HELP = `
Exit codes:
  0    success
  1    the server answered with a fault, or a row of a batch failed
  2    a bad option, input or file; nothing was sent
  3    no reply, or an HTTP error
  4    the WSDL or the reply cannot be read, or cannot be trusted
  5    a file could not be written or read, and calls may have been sent
  130  a batch was interrupted`;

export function exitCodeOf(error: unknown, hasSent: boolean): number {
  if (error instanceof SoapFault || error instanceof XmlRpcFault) return EXIT.fault;
  if (error instanceof ValidationError) return hasSent ? EXIT.cutShort : EXIT.usage;
  if (error instanceof TransportError || error instanceof HttpError) return EXIT.network;
  return error instanceof ServiceError ? EXIT.unreadable : EXIT.bug;
}
