// Finds the type that `$type` names.
import { listOf, suggest } from '../../../common/near-names.js';
import { isPrefix, localNameOf, type QName } from '../../../xml/values/names.js';
import { XSD_NS } from '../../../xml/values/namespaces.js';
import { builtinType, splitRanks } from '../../schema/builtins.js';
import { TYPE_KEY } from '../../schema/layout.js';
import { isAnonymous, type SchemaType } from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';
import { splitExpanded, typeNamed } from '../values/forms.js';
import type { Output } from './output.js';

/** The name for `xsi:type`. An anonymous type has none, so a simple one goes by its built-in type. */
export function xsiNameOf(type: SchemaType, schema: Schema): QName | undefined {
  if (isAnonymous(type.name))
    return type.kind === 'simple' ? { namespace: XSD_NS, localName: type.builtin } : undefined;
  const name = schema.prefixes.expand(type.name);
  return isPrefix(name.localName) ? name : undefined;
}

/** The type to write a value by, and the name to announce. A `{namespace}Name` need not be in the schema. */
export function chooseType(
  label: unknown,
  declared: SchemaType,
  schema: Schema,
  out: Output,
): [type: SchemaType, name: QName | undefined] {
  const family = schema.family(declared.kind === 'complex' ? declared : undefined);
  const { namespace, localName } = splitExpanded(String(label));
  if (namespace !== undefined && isPrefix(localName)) {
    return [typeNamed({ namespace, localName }, schema) ?? declared, { namespace, localName }];
  }
  const isConcrete = (type: SchemaType): boolean => !(type.kind === 'complex' && type.abstract);
  const labels = (): string[] =>
    family.members.filter((name) => isConcrete(schema.type(name))).map((name) => family.label(name));
  const [item, ranks] = splitRanks(localName);
  const builtins = declared.kind === 'complex' ? [] : [item, `xsd:${localNameOf(item)}`, `soapenc:${item}`];
  const name = typeof label === 'string' ? (family.find(item) ?? builtins.find(builtinType)) : undefined;
  const chosen = name === undefined ? undefined : schema.type(name + ranks);
  if (chosen && isConcrete(chosen)) return [chosen, xsiNameOf(chosen, schema)];
  if (label !== undefined && !chosen) {
    const hint = suggest(String(label), labels());
    out.fail(`No such type can stand here. ${hint} One that the WSDL lacks is named as "{namespace}Name".`, TYPE_KEY);
  }
  // With nothing to choose from, the schema is at fault, and the server may well take the type as it is.
  if (labels().length === 0) return [declared, undefined];
  return out.fail(
    `The type ${localNameOf(name ?? declared.name)} is abstract. Name one of: ${listOf(labels())}.`,
    TYPE_KEY,
  );
}
