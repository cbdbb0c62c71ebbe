import { brief } from '../../../common/brief.js';
import { attachedBytes } from '../../../mapping/binary.js';
import { isEncodedArray } from '../../../mapping/encoded.js';
import { Misfit } from '../../../mapping/misfit.js';
import { isData } from '../../../mapping/plain.js';
import { isTie } from '../../../soap/references/marks.js';
import type { FlatTree } from '../../../xml/tree/flat.js';
import { elementAt } from '../../../xml/tree/tree.js';
import type { QName } from '../../../xml/values/names.js';
import { XOP_NS } from '../../../xml/values/namespaces.js';
import { trimSpace, writeBytes } from '../../../xml/values/values.js';
import { isApacheMap } from '../../schema/apache.js';
import { ENCODED_ARRAY, OPEN_TYPE, splitRanks } from '../../schema/builtins.js';
import { OTHER_ATTRIBUTES_KEY, TEXT_KEY, TYPE_KEY } from '../../schema/layout.js';
import { ANY_TYPE, type ArrayType, isTextType } from '../../schema/model.js';
import { typeNamed } from '../values/forms.js';
import { ENCODED_MEMBERS } from '../values/origins.js';
import { announcementOf, arrayReader } from './array.js';
import type { Decoder } from './decoder.js';
import { checkForText } from './dropped.js';
import { labelOf } from './label.js';
import {
  byExpandedName,
  childElements,
  type DecodingScope,
  dataAttributes,
  located,
  type Read,
  type Result,
  recall,
  remember,
  setMember,
  xsiTypeOf,
} from './reading.js';
import { simpleReader } from './simple.js';

/** Reads the values of `anyType` by what they say of themselves, at every depth. */
export class AnyReader {
  readonly #decoder: Decoder;
  readonly #readNillable: Read;
  readonly #unboxed = new Map<string, Read>();

  constructor(decoder: Decoder) {
    this.#decoder = decoder;
    this.#readNillable = decoder.reader({ type: ANY_TYPE });
  }

  readonly read: Read = (tree, node, scope) => this.readAs(xsiTypeOf(tree, node), tree, node, scope);

  /** `name` is the type that the element has, by its own word or by that of the array around it. */
  readAs(name: QName | undefined, tree: FlatTree, node: number, scope: DecodingScope): unknown {
    const { schema, style } = this.#decoder;
    if (name && style.maps && isApacheMap(name)) return this.readMap(tree, node, scope);
    const type = name && typeNamed(name, schema);
    if (type?.kind === 'complex')
      return this.#decoder.complexReader(type).read(tree, node, scope, labelOf(type.name, schema));
    if (type && isTextType(type)) {
      if (!style.exact) return this.#decoder.read(type.name)(tree, node, scope);
      const read = this.#unboxed.get(type.name) ?? simpleReader(type.name, schema, style);
      this.#unboxed.set(type.name, read);
      const value = read(tree, node, scope);
      // Perl and PHP guess these types from the text, so its spelling may be all that they keep.
      const text = typeof value === 'number' ? trimSpace(tree.text(node)) : undefined;
      const isRespelt = text !== undefined && text !== String(value) && !style.conversions.ofType(type)?.read;
      return boxOf(tree, node, scope, labelOf(type.name, schema), { [TEXT_KEY]: isRespelt ? text : value });
    }
    if (type?.kind === 'array' || (tree.hasAttributes(node) && isEncodedArray(elementAt(tree, node)))) {
      const array = type?.kind === 'array' ? type : ENCODED_ARRAY;
      return style.exact
        ? this.#exactArray(array, tree, node, scope)
        : this.#decoder.read(array.name)(tree, node, scope);
    }
    const bytes = isAttached(tree, node, scope) ? attachedBytes(elementAt(tree, node), scope) : undefined;
    if (!style.exact) return bytes ?? this.#plain(tree, node, scope);
    if (bytes) return { [TYPE_KEY]: labelOf('xsd:base64Binary', schema), [TEXT_KEY]: writeBytes(bytes, 'base64') };
    const label = name && this.labelOf(name);
    const text = tree.leafText(node);
    if (text !== undefined) return boxOf(tree, node, scope, label, { [TEXT_KEY]: text });
    if (!isStruct(tree, node, scope)) return this.#decoder.complexReader(OPEN_TYPE).read(tree, node, scope, label);
    const reader = label ?? this;
    return (
      recall(reader, tree, node, scope) ??
      this.#addMembers(remember(reader, tree, node, scope, label ? { [TYPE_KEY]: label } : {}), tree, node, scope)
    );
  }

  /** Reads an `apachesoap:Map`. */
  readonly readMap: Read = (tree, node, scope) => {
    const earlier = recall(Map, tree, node, scope);
    if (earlier) return earlier;
    checkForText(tree, node, scope);
    const map = remember(Map, tree, node, scope, new Map<unknown, unknown>());
    for (const item of childElements(tree, node)) {
      const parts = childElements(tree, item);
      for (const part of parts.filter((one) => !/^(?:key|value)$/.test(tree.name(one).localName))) {
        scope.onDropped?.(tree, item, `<${brief(tree.name(part).localName)}>`, 'Without maps: true it is kept');
      }
      try {
        const [key, value = null] = ['key', 'value'].map((name) => {
          const part = parts.find((child) => tree.name(child).localName === name);
          return part === undefined ? undefined : this.#readNillable(tree, part, scope);
        });
        if (key === undefined || map.has(key)) {
          throw new Misfit(`it has ${key === undefined ? 'no key' : 'the key of another'}. Read it without maps: true`);
        }
        map.set(key, value);
      } catch (error) {
        throw located(error, tree, item, map.size);
      }
    }
    return map;
  };

  /** The `$type` for a name that `xsi:type` gives. */
  labelOf(name: QName): string {
    const type = typeNamed(name, this.#decoder.schema);
    return type ? labelOf(type.name, this.#decoder.schema) : `{${name.namespace}}${name.localName}`;
  }

  /** The type of the items goes into the label, so that Java gets its `int[]` back, and not an `Object[]`. */
  #exactArray(type: ArrayType, tree: FlatTree, node: number, scope: DecodingScope): unknown {
    const earlier = recall(this, tree, node, scope);
    if (earlier) return earlier;
    const { schema } = this.#decoder;
    const { item, ranks, sizes } = announcementOf(tree, node);
    const itemType = (item && typeNamed(item, schema)?.name) ?? ANY_TYPE;
    const announced = `${itemType}${ranks}[${','.repeat(Math.max(0, sizes.length - 1))}]`;
    const isAnnounced = type.name === ENCODED_ARRAY.name && splitRanks(announced)[1] !== '';
    const items: unknown[] = [];
    const box = { [TYPE_KEY]: labelOf(isAnnounced ? announced : type.name, schema), [TEXT_KEY]: items };
    remember(this, tree, node, scope, box);
    arrayReader(type, this.#decoder, isAnnounced)(tree, node, scope, items);
    return box;
  }

  /** As `toObject()` gives it, except that a member with an `xsi:type` is read by that. */
  #plain(tree: FlatTree, node: number, scope: DecodingScope): unknown {
    const hasTies = scope.encoded === true && tree.links !== undefined;
    const attributes = tree.attributes(node).filter((one) => isData(one.name) && !(hasTies && isTie(one)));
    const text = tree.leafText(node);
    if (attributes.length === 0 && text !== undefined) return text;
    const earlier = recall(this, tree, node, scope);
    if (earlier) return earlier;
    const result = remember<Result>(this, tree, node, scope, {});
    const repeated = new Set<string>();
    for (const { name, value } of attributes) addMember(result, `@${name.localName}`, value, repeated);
    this.#addMembers(result, tree, node, scope);
    const between = text ?? textBetween(tree, node);
    if ((text ?? trimSpace(between)) !== '') result[TEXT_KEY] = between;
    return result;
  }

  #addMembers(result: Result, tree: FlatTree, node: number, scope: DecodingScope): Result {
    const repeated = new Set<string>();
    for (const child of childElements(tree, node)) {
      const { localName } = tree.name(child);
      let value: unknown;
      try {
        value = this.#readNillable(tree, child, scope);
      } catch (error) {
        // No schema promises this member a type, so text that is not what it says stays text.
        value = error instanceof Misfit && error.text !== undefined && !error.cause ? tree.leafText(child) : undefined;
        if (value === undefined) throw located(error, tree, child, localName);
        if (this.#decoder.style.exact) value = { [TEXT_KEY]: value };
      }
      if (Array.isArray(value)) ENCODED_MEMBERS.add(value);
      addMember(result, localName, value, repeated);
    }
    return result;
  }
}

/** The content of an element, with its `$type` before it and its attributes after it, where it has those. */
export function boxOf(
  tree: FlatTree,
  node: number,
  scope: DecodingScope,
  label: string | undefined,
  content: Result,
): Result {
  const box = label === undefined ? content : { [TYPE_KEY]: label, ...content };
  const attributes = dataAttributes(tree, node, scope);
  if (attributes.length > 0) box[OTHER_ATTRIBUTES_KEY] = byExpandedName(attributes);
  return box;
}

function addMember(result: Result, key: string, value: unknown, repeated: Set<string>): void {
  if (repeated.has(key)) (result[key] as unknown[]).push(value);
  else if (!Object.hasOwn(result, key)) setMember(result, key, value);
  else {
    repeated.add(key);
    setMember(result, key, [result[key], value]);
  }
}

function isAttached(tree: FlatTree, node: number, scope: DecodingScope): boolean {
  const href = tree.attribute(node, 'href');
  if (href !== undefined && scope.attachment?.(href) !== undefined) return true;
  return childElements(tree, node).some(
    (child) => tree.name(child).namespace === XOP_NS && tree.name(child).localName === 'Include',
  );
}

/** Whether it is a struct of SOAP encoding, whose keys say all that its XML does. */
function isStruct(tree: FlatTree, node: number, scope: DecodingScope): boolean {
  if (!scope.encoded || dataAttributes(tree, node, scope).length > 0 || tree.hasLooseText(node)) return false;
  const names = childElements(tree, node).map((child) => tree.name(child));
  const runs = names.filter(({ localName }, index) => localName !== names[index - 1]?.localName);
  return (
    names.every(({ namespace }) => namespace === '' || namespace === scope.namespace) &&
    new Set(runs.map(({ localName }) => localName)).size === runs.length
  );
}

function textBetween(tree: FlatTree, node: number): string {
  return tree
    .children(node)
    .filter((child) => typeof child === 'string')
    .join('');
}
