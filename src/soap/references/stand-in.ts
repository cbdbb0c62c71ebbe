import type { StandIn } from '../../xml/tree/links.js';
import { lookUp, type XmlAttribute, type XmlElement, type XmlName } from '../../xml/tree/tree.js';
import { expandedName, localNameOf, prefixOf, type QName } from '../../xml/values/names.js';
import { XSI_NAMESPACES } from '../../xml/values/namespaces.js';

/**
 * Gives a target the name of its reference, and those of the `carried` attributes that it lacks. The two stood under
 * different declarations, so each name gets a prefix that means here what its own meant there.
 */
export function standIn(target: StandIn, reference: XmlElement, carried: readonly XmlAttribute[]): StandIn {
  let { attributes, bindings } = target;

  /** Declares the name's namespace, under the wanted prefix if that is free. */
  const declared = ({ namespace, localName }: QName, wanted: string): XmlName => {
    let prefix = namespace === '' ? '' : wanted || 'ns';
    while (prefix !== '' && lookUp(bindings, prefix) !== undefined) prefix += '_';
    bindings = { declared: new Map([[prefix, namespace]]), outer: bindings };
    return { namespace, localName, prefix, qualified: prefix === '' ? localName : `${prefix}:${localName}` };
  };
  const fitted = (name: XmlName): XmlName =>
    lookUp(bindings, name.prefix) === name.namespace ? name : declared(name, name.prefix);

  const ownType = attributes.find(isType);
  const written = (ownType ?? carried.find(isType))?.value.trim() ?? '';
  const namespace = lookUp(ownType ? bindings : reference.bindings, prefixOf(written));
  const name = fitted(reference.name);
  if (carried.length > 0) {
    const taken = new Set(attributes.map((attribute) => expandedName(attribute.name)));
    const added = carried
      .filter((attribute) => !taken.has(expandedName(attribute.name)))
      .map((attribute) => (attribute.name.prefix === '' ? attribute : { ...attribute, name: fitted(attribute.name) }));
    attributes = [...attributes, ...added];
  }
  if (written && namespace && lookUp(bindings, prefixOf(written)) !== namespace) {
    const value = declared({ namespace, localName: localNameOf(written) }, prefixOf(written)).qualified;
    attributes = attributes.map((attribute) => (isType(attribute) ? { ...attribute, value } : attribute));
  }
  return { name, attributes, bindings };
}

function isType({ name }: XmlAttribute): boolean {
  return name.localName === 'type' && XSI_NAMESPACES.includes(name.namespace);
}
