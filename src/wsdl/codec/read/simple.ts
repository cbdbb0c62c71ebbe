import { isUtf8 } from 'node:buffer';
import { asBuffer } from '../../../common/bytes.js';
import { attachedBytes } from '../../../mapping/binary.js';
import { Misfit } from '../../../mapping/misfit.js';
import type { FlatTree } from '../../../xml/tree/flat.js';
import { elementAt } from '../../../xml/tree/tree.js';
import type { QName } from '../../../xml/values/names.js';
import { readBase64, readHex, trimSpace, writeBytes } from '../../../xml/values/values.js';
import type { Conversion } from '../../options.js';
import { isSwaRef } from '../../schema/apache.js';
import { kindOf } from '../../schema/builtins.js';
import type { Name } from '../../schema/model.js';
import { isXsd } from '../../schema/prefixes.js';
import type { Schema } from '../../schema/schema.js';
import type { Style } from '../values/style.js';
import { type DecodingScope, once, type Read, xsiTypeOf } from './reading.js';
import { textReader } from './text.js';

/** Reads the text of an element. `preset` is read in place of none. */
export function simpleReader(name: Name, schema: Schema, style: Style, preset?: string, own?: Conversion): Read {
  const type = schema.type(name);
  const kind = type.kind === 'simple' ? kindOf(type.builtin) : undefined;
  const parse = textReader(name, schema, style, own);
  const empty = style.exact ? '' : (preset ?? '');
  if (kind === 'base64' || kind === 'hex') {
    const wantsText = style.exact || (own ?? style.conversions.ofType(type))?.read !== undefined;
    return once((tree, node, scope) => {
      const bytes = foreignBytes(tree, node, kind, scope);
      if (bytes === undefined) return parse(valueText(tree, node) || empty, scope);
      return wantsText || kind === 'hex' ? parse(writeBytes(bytes, kind), scope) : bytes;
    });
  }
  if (style.exact && isSwaRef(schema.prefixes.expand(name))) {
    return once((tree, node, scope) => {
      const text = valueText(tree, node);
      const bytes = scope.attachment?.(trimSpace(text));
      return parse(bytes ? writeBytes(bytes, 'base64') : text, scope);
    });
  }
  const isText = kind === 'string' || kind === 'token';
  const hasNames = kind === 'QName' || type.kind === 'list';
  return once((tree, node, scope) => {
    const text = isText && tree.hasAttributes(node) ? decodedText(tree, node) : valueText(tree, node);
    return parse(text || empty, scope, hasNames ? tree.bindings(node) : undefined);
  });
}

function valueText(tree: FlatTree, node: number): string {
  const text = tree.leafText(node);
  if (text !== undefined) return text;
  throw new Misfit(`it holds elements (<${tree.name(tree.firstChild(node)).localName}>), where the schema has a value`);
}

function announcedEncoding(tree: FlatTree, node: number): 'base64' | 'hex' | undefined {
  if (!/(?:base64|Binary)\s*$/.test(tree.xsi(node, 'type') ?? '')) return undefined;
  const { namespace, localName } = xsiTypeOf(tree, node) as QName;
  const kind = isXsd(namespace) || /soap[/-]encoding\/?$/.test(namespace) ? kindOf(localName) : undefined;
  return kind === 'base64' || kind === 'hex' ? kind : undefined;
}

/** The bytes, if they are in an attachment, or `xsi:type` says that they are in the other encoding. */
function foreignBytes(
  tree: FlatTree,
  node: number,
  declared: 'base64' | 'hex',
  scope: DecodingScope,
): Uint8Array | undefined {
  const attached = attachedBytes(elementAt(tree, node), scope);
  const encoding = announcedEncoding(tree, node) ?? declared;
  if (attached || encoding === declared) return attached;
  return (encoding === 'hex' ? readHex : readBase64)(valueText(tree, node));
}

/** SOAP::Lite sends any text that is not ASCII as base64, whatever the WSDL says. */
function decodedText(tree: FlatTree, node: number): string {
  const text = valueText(tree, node);
  if (announcedEncoding(tree, node) !== 'base64') return text;
  const bytes = readBase64(text);
  if (bytes && isUtf8(bytes)) return asBuffer(bytes).toString();
  throw new Misfit(
    'is typed as base64 and holds no UTF-8 text; read it from invokeWithReply() with xs.base64',
    trimSpace(text),
  );
}
