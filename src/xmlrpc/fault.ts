import { type Exchange, ServiceError } from '../common/errors.js';
import { faultJson, hideAlteredReason, MAX_REASON_IN_MESSAGE, quotedLine } from '../service/fault-reason.js';
import { isStruct } from './struct.js';

/** What an `XmlRpcFault` is made from. Another fault will do, so `new NotFound(fault)` needs no constructor. */
export interface XmlRpcFaultFields extends Exchange {
  /** The fault code. */
  readonly code: number | string;
  /** The server's explanation. */
  readonly reason: string;
  /** Default: none. */
  readonly detail?: unknown;
  /** The error's message. Default: the code and the reason. */
  readonly message?: string | undefined;
}

/** The server answered with an XML-RPC fault. Extend it for the errors that `toError` gives. */
export class XmlRpcFault extends ServiceError {
  override readonly name: string;
  /** `faultCode`: a number, unless the server breaks the rule and sends text. 0 if it sends none. */
  readonly code: number | string;
  /** `faultString`: the server's explanation. */
  readonly reason: string;
  /** The fault's whole value, with any members that the server added. It is not enumerable. */
  declare readonly detail: unknown;

  constructor(fields: XmlRpcFaultFields) {
    super(fields.message ?? describe(fields), { request: fields.request, response: fields.response });
    this.name = new.target === XmlRpcFault ? 'XmlRpcFault' : new.target.name;
    this.code = fields.code;
    this.reason = fields.reason;
    hideAlteredReason(this);
    Object.defineProperty(this, 'detail', { value: fields.detail });
  }

  /** As for every error, with `reason` and `detail`. */
  override toJSON(): Record<string, unknown> {
    return faultJson(this, { detail: this.detail });
  }
}

/** Makes a fault of a `<fault>` element's value. One of the wrong shape is still a fault. */
export function readFault(detail: unknown, exchange: Exchange, redact: readonly string[] | undefined): XmlRpcFault {
  const { faultCode, faultString } = isStruct(detail) ? detail : { faultCode: 0, faultString: detail };
  const code = typeof faultCode === 'number' ? faultCode : textOf(faultCode) || 0;
  const fields = { ...exchange, code, reason: textOf(faultString), detail };
  return new XmlRpcFault({ ...fields, message: describe(fields, redact) });
}

function textOf(value: unknown): string {
  if (value instanceof Uint8Array) return Buffer.from(value).toString();
  return typeof value === 'object' || value === undefined ? '' : String(value);
}

function describe({ code, reason, request }: XmlRpcFaultFields, redact?: readonly string[]): string {
  return quotedLine(`Fault ${code}: ${reason || 'no reason given'}`, MAX_REASON_IN_MESSAGE, request, redact);
}
