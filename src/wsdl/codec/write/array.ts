import { OMITTED } from '../../../soap/body/value.js';
import { XSD_NS } from '../../../xml/values/namespaces.js';
import type { OutElement } from '../../../xml/write/element.js';
import { type ArrayType, isAnonymous, MAX_DIMENSIONS } from '../../schema/model.js';
import type { Encoder } from './encoder.js';
import { xsiNameOf } from './labels.js';
import { type Fill, kindOfValue, type Output } from './output.js';

/** Writes a SOAP-ENC array. In a literal message it is only its items. */
export function arrayFill(type: ArrayType, encoder: Encoder): Fill {
  const appendItem = encoder.appender({ name: type.itemName ?? 'item', type: type.item, nillable: true });
  const declared = type.dimensions ?? 1;
  // A server may announce more dimensions than its WSDL does, and an exact output then has them.
  const mayHaveMore = (): boolean =>
    encoder.style.exact && /^(?:simple|union|complex)$/.test(encoder.schema.type(type.item).kind);

  const appendItems = (
    element: OutElement,
    value: unknown,
    sizes: (number | undefined)[],
    level: number,
    out: Output,
  ): void => {
    const dimensions = sizes.length;
    if (!Array.isArray(value)) out.fail(`Expected an array, but got ${kindOfValue(value)}.`);
    sizes[level] ??= value.length;
    if (sizes[level] !== value.length)
      out.fail(`The array has ${dimensions} dimensions, so its rows must be of one length.`);
    for (let index = 0; index < value.length; index += 1) {
      out.trail.push(index);
      if (value[index] === undefined || value[index] === OMITTED)
        out.fail('An array cannot hold undefined. Filter it out, or use null.');
      if (level + 1 < dimensions) appendItems(element, value[index], sizes, level + 1, out);
      else appendItem(element, value[index], out);
      out.trail.pop();
    }
  };

  return (element, value, out) => {
    const dimensions = out.encoded && mayHaveMore() ? Math.max(declared, depthOf(value)) : declared;
    const sizes = Array.from<number | undefined>({ length: dimensions });
    appendItems(element, value, sizes, 0, out);
    if (out.encoded)
      announce(
        element,
        type,
        sizes.map((size) => size ?? 0),
        encoder,
        out,
      );
  };
}

function depthOf(value: unknown): number {
  let depth = 0;
  for (let row = value; Array.isArray(row) && depth < MAX_DIMENSIONS; row = row[0]) depth += 1;
  return depth;
}

function announce(element: OutElement, type: ArrayType, sizes: number[], encoder: Encoder, out: Output): void {
  const { encoding: namespace } = out.writer.dialect.traits;
  const inEncoding = (localName: string): string => out.qualify({ namespace, localName });
  let item = encoder.schema.type(type.item);
  let ranks = '';
  for (; item.kind === 'array' && isAnonymous(item.name) && ranks.length < 64; item = encoder.schema.type(item.item)) {
    ranks = `[${','.repeat((item.dimensions ?? 1) - 1)}]${ranks}`;
  }
  const isVersion11 = out.writer.dialect.version === '1.1';
  const itemName = (isVersion11 || ranks === '') && xsiNameOf(item, encoder.schema);
  const itemType = out.qualify(itemName || { namespace: XSD_NS, localName: 'anyType' });
  out.setType(element, { namespace, localName: 'Array' });
  if (isVersion11) element.set(inEncoding('arrayType'), `${itemType}${ranks}[${sizes.join(',')}]`);
  else element.set(inEncoding('itemType'), itemType).set(inEncoding('arraySize'), sizes.join(' '));
}
