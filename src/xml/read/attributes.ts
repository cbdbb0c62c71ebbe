import type { SaxesAttributePlain } from 'saxes';
import { flatten } from '../../common/flatten.js';
import { NO_ATTRIBUTES, type XmlAttribute } from '../tree/tree.js';
import { expandedName } from '../values/names.js';
import type { NameTable } from './name-table.js';

/** Brings a start tag's namespace declarations into force, and gives its other attributes. It uses `written` up. */
export function readAttributes(written: SaxesAttributePlain[], names: NameTable): readonly XmlAttribute[] {
  let declared: Map<string, string> | undefined;
  let plain = 0;
  for (const attribute of written) {
    if (attribute.name === 'xmlns' || (attribute.name.startsWith('xmlns:') && attribute.name !== 'xmlns:')) {
      declared ??= new Map();
      declared.set(attribute.name.slice('xmlns:'.length), attribute.value);
    } else {
      written[plain++] = attribute;
    }
  }
  if (declared) names.enter(declared);
  if (plain === 0) return NO_ATTRIBUTES;
  written.length = plain;
  return written.map(({ name, value }) => ({ name: names.attribute(name), value: flatten(value) }));
}

/** The parser compares names as they are written. Two prefixes may still stand for one namespace. */
export function hasTwins(attributes: readonly XmlAttribute[]): boolean {
  if (attributes.length < 2) return false;
  const prefixed = attributes.filter(({ name }) => name.prefix !== '');
  return prefixed.length > 1 && new Set(prefixed.map(({ name }) => expandedName(name))).size < prefixed.length;
}
