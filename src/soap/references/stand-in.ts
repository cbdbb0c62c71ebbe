import { lookUp, type XmlAttribute, type XmlElement, type XmlName } from '../../xml/tree/tree.js';
import { expandedName, prefixOf, type QName } from '../../xml/values/names.js';
import { XSI_NAMESPACES } from '../../xml/values/namespaces.js';

/**
 * Gives the copy of a target the name of its reference, and those of the `carried` attributes that it lacks. The two
 * stood under different declarations, so each name gets a prefix that means here what its own meant there.
 */
export function standIn(copy: XmlElement, reference: XmlElement, carried: readonly XmlAttribute[]): XmlElement {
  const typed = copy.xsi('type') === undefined ? reference : copy;
  const written = typed.xsi('type')?.trim() ?? '';
  const type = written === '' ? undefined : typed.resolve(written);
  copy.name = fitted(reference.name, copy);
  if (carried.length > 0) {
    const taken = new Set(copy.attributes.map(({ name }) => expandedName(name)));
    const added = carried
      .filter(({ name }) => !taken.has(expandedName(name)))
      .map(({ name, value }) => ({ name: name.prefix === '' ? name : fitted(name, copy), value }));
    copy.attributes = [...copy.attributes, ...added];
  }
  if (type?.namespace && copy.resolve(written)?.namespace !== type.namespace) {
    const { qualified } = declared(type, prefixOf(written), copy);
    copy.attributes = copy.attributes.map(({ name, value }) => ({ name, value: isType(name) ? qualified : value }));
  }
  return copy;
}

function fitted(name: XmlName, element: XmlElement): XmlName {
  return lookUp(element.bindings, name.prefix) === name.namespace ? name : declared(name, name.prefix, element);
}

/** Declares the name's namespace on the element, under the wanted prefix if that is free. */
function declared({ namespace, localName }: QName, wanted: string, element: XmlElement): XmlName {
  let prefix = namespace === '' ? '' : wanted || 'ns';
  while (prefix !== '' && lookUp(element.bindings, prefix) !== undefined) prefix += '_';
  element.bindings = { declared: new Map([[prefix, namespace]]), outer: element.bindings };
  return { namespace, localName, prefix, qualified: prefix === '' ? localName : `${prefix}:${localName}` };
}

function isType({ namespace, localName }: XmlName): boolean {
  return localName === 'type' && XSI_NAMESPACES.includes(namespace);
}
