import { isDate, isUint8Array } from 'node:util/types';
import { writeDate, writeDateTime, writeTime } from '../../xml/values/dates.js';
import type { TimeZone } from '../../xml/values/time-zone.js';
import { writeBytes, writeDecimal, writeDouble } from '../../xml/values/values.js';
import { illegalCharacterIn } from '../../xml/write/escape.js';

/** A value that becomes text. A Date is written in `timeZone` or else UTC, and bytes in base64. */
export type XmlScalar = string | number | bigint | boolean | Date | Uint8Array;

/** What writing a value needs from the body that it is in. */
export interface ScalarContext {
  readonly timeZone: TimeZone | undefined;
  fail(problem: string): never;
}

export function isScalar(value: unknown): value is XmlScalar {
  const type = typeof value;
  if (type === 'string' || type === 'number' || type === 'bigint' || type === 'boolean') return true;
  return isDate(value) || isUint8Array(value);
}

/** A value's text. `schemaType` is the local name of its XML Schema type, where the user gave one. */
export function scalarText(value: XmlScalar, context: ScalarContext, schemaType?: string): string {
  if (typeof value === 'string') {
    const problem = illegalCharacterIn(value);
    return problem === undefined ? value : context.fail(problem);
  }
  if (typeof value === 'number') {
    if (schemaType === 'double' || schemaType === 'float') return writeDouble(value);
    if (Number.isFinite(value)) return writeDecimal(value);
    return context.fail(`${value} has no meaning here. If the server takes it, use xml.typed('xsd:double', ${value}).`);
  }
  if (isUint8Array(value)) return writeBytes(value, schemaType === 'hexBinary' ? 'hex' : 'base64');
  if (typeof value !== 'object') return String(value);
  if (Number.isNaN(value.getTime())) return context.fail('The Date is invalid. Check what it was made from.');
  if (schemaType === 'date') return writeDate(value, context.timeZone);
  return schemaType === 'time' ? writeTime(value, context.timeZone) : writeDateTime(value, context.timeZone);
}

/** The XML Schema type that SOAP encoding announces for a value. */
export function schemaTypeOf(value: XmlScalar): string {
  if (typeof value === 'string' || typeof value === 'boolean') return typeof value;
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? 'long' : 'integer';
  if (typeof value !== 'number') return isUint8Array(value) ? 'base64Binary' : 'dateTime';
  if (!Number.isSafeInteger(value)) return 'double';
  return (value | 0) === value ? 'int' : 'long';
}
