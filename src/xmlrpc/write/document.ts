import { ValidationError } from '../../common/errors.js';
import { OutElement } from '../../xml/write/element.js';
import { illegalCharacterIn } from '../../xml/write/escape.js';
import { writeXml } from '../../xml/write/writer.js';
import { ValueWriter, type WriteOptions } from './values.js';

const APACHE_NS = 'http://ws.apache.org/xmlrpc/namespaces/extensions';

/** Checks a call's method and parameter list. `at` goes before the paths in errors. */
export function checkCall(method: unknown, params: unknown, at = ''): void {
  if (typeof method !== 'string' || method.trim() === '' || illegalCharacterIn(method)) {
    throw new ValidationError("Expected a method's name, such as 'system.listMethods'.", { path: `${at}method` });
  }
  if (!Array.isArray(params)) {
    throw new ValidationError('Expected an array. Put a single parameter in brackets.', { path: `${at}params` });
  }
}

/** A `<methodCall>`, without the declaration. */
export function writeCall(method: string, params: readonly unknown[], options: WriteOptions): string {
  checkCall(method, params);
  const writer = new ValueWriter('params', options);
  return methodCall(method, writer.items(params), writer);
}

/** A call of `system.multicall`. */
export function writeMulticall(calls: readonly object[], options: WriteOptions): string {
  const writer = new ValueWriter('calls', options);
  return methodCall('system.multicall', [writer.value(calls)], writer);
}

/** A `<methodResponse>` with a result, or with a fault's struct. */
export function writeResponse(kind: 'result' | 'fault', value: unknown): string {
  const writer = new ValueWriter(kind, {});
  const values = value === undefined ? [] : [writer.value(value)];
  return finish('methodResponse', [kind === 'fault' ? new OutElement('fault', values) : paramsOf(values)], writer);
}

function methodCall(method: string, values: OutElement[], writer: ValueWriter): string {
  return finish('methodCall', [new OutElement('methodName', [method]), paramsOf(values)], writer);
}

function paramsOf(values: OutElement[]): OutElement {
  const params = values.map((value) => new OutElement('param', [value]));
  return new OutElement('params', params);
}

function finish(name: string, children: OutElement[], writer: ValueWriter): string {
  const root = new OutElement(name, children);
  return writeXml(writer.usesExtensions ? root.set('xmlns:ex', APACHE_NS) : root);
}
