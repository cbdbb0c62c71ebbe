import { isUint8Array } from 'node:util/types';
import { Attachment, attachment } from '../../../soap/mime/attachment.js';
import { readBase64 } from '../../../xml/values/values.js';
import type { OutElement } from '../../../xml/write/element.js';
import { isApacheAttachment, isSwaRef } from '../../schema/apache.js';
import type { SchemaType } from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';
import type { Style } from '../values/style.js';
import type { Output } from './output.js';

/** For a type that cannot be sent inline, a function that makes an attachment of its bytes. */
export function asAttachment(
  type: SchemaType,
  schema: Schema,
  style: Style,
): ((value: unknown) => unknown) | undefined {
  const name = schema.prefixes.expand(type.name);
  if (!isApacheAttachment(name) && !isSwaRef(name)) return undefined;
  return (value) => {
    const bytes =
      style.exact && typeof value === 'string' && (value !== '' || !isSwaRef(name)) ? readBase64(value) : value;
    return isUint8Array(bytes) ? attachment(bytes) : value;
  };
}

/** Writes an attachment that stands where the schema has a `swaRef`, and refuses one where it has no bytes. */
export function referToAttachment(
  element: OutElement,
  value: unknown,
  type: SchemaType,
  schema: Schema,
  out: Output,
): boolean {
  if (!(value instanceof Attachment) || type.kind === 'any') return false;
  const content = type.kind === 'complex' ? schema.type(schema.layout(type).text ?? type.name) : type;
  const builtin = content.kind === 'simple' ? content.builtin : '';
  if (builtin.startsWith('base64')) return false;
  if (builtin !== 'anyURI') out.fail('An attachment can stand only where the schema has binary data or a swaRef.');
  if (out.writer.packaging !== 'swa') out.fail('An attachment for a swaRef needs plugins: [soapWithAttachments()].');
  out.writer.attachments.push(value);
  element.children.push(value.href);
  return true;
}
