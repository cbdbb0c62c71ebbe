import { createReadStream, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { types } from 'node:util';
import { ValidationError } from '../../common/errors.js';
import { refuseUnknown } from '../../common/option-names.js';
import { XOP_NS } from '../../xml/values/namespaces.js';
import { OutElement } from '../../xml/write/element.js';
import { XmlValue } from '../body/value.js';
import type { BodyWriter } from '../body/writer.js';

/** Where an attachment's bytes come from. A Blob or a file is read while it is sent, and again for a retry. */
export type AttachmentSource = Uint8Array | Blob | { readonly file: string | URL };

/** @internal Bytes that are made while they are sent, such as ciphertext. */
export type MadeSource = Pick<Attachment, 'size' | 'open'>;

/** The options of `attachment()`. */
export interface AttachmentOptions {
  /** Default: a Blob's type, or else `application/octet-stream`. */
  readonly contentType?: string | undefined;
  /** The Content-ID, without angle brackets. Default: a random one. */
  readonly id?: string | undefined;
  /** A file name for the Content-Disposition header. Default: none. */
  readonly filename?: string | undefined;
}

/** Bytes that are sent as a MIME part. Make one with `attachment()`. */
export class Attachment extends XmlValue {
  /** The Content-ID, without angle brackets. */
  readonly id: string;
  /** The Content-Type of its part. */
  readonly contentType: string;
  /** The file name that its part announces, if any. */
  readonly filename: string | undefined;
  /** The size in bytes. */
  readonly size: number;
  readonly #source: AttachmentSource | MadeSource;

  /** @internal */
  constructor(source: AttachmentSource | MadeSource, { contentType, id, filename }: AttachmentOptions) {
    super((element, writer) => refer(this, element, writer));
    this.size = 'open' in source ? source.size : sizeOf(source);
    // The working directory may have changed by the time that the file is read.
    this.#source = 'file' in source && typeof source.file === 'string' ? { file: resolve(source.file) } : source;
    this.id = headerText(id ?? `${crypto.randomUUID()}@soap-hydra`, 'id', /^[!-;=?-~]+$/);
    const type = contentType ?? ((source instanceof Blob && source.type) || 'application/octet-stream');
    this.contentType = headerText(type, 'contentType', /^[ -~]+$/);
    this.filename = filename === undefined ? undefined : headerText(filename, 'filename', /^[^\p{Cc}\p{Cs}]+$/u);
  }

  /** The `cid:` URL that names it, for a service that wants it as text or in an attribute of its own. */
  get href(): string {
    return `cid:${encodeURIComponent(this.id).replaceAll('%40', '@')}`;
  }

  /** Reads the bytes from their start. */
  async *open(): AsyncIterable<Uint8Array> {
    const source = this.#source;
    if (types.isUint8Array(source)) yield source;
    else if (source instanceof Blob) yield* source.stream();
    else yield* 'file' in source ? createReadStream(source.file) : source.open();
  }

  /** @internal The same content under another id. */
  copy(id: string): Attachment {
    return new Attachment(this.#source, { id, contentType: this.contentType, filename: this.filename });
  }
}

/**
 * Bytes to send as a MIME part. Use it as a value in a body, or list it in a call's `attachments`. The service needs
 * the `mtom()` or `soapWithAttachments()` plugin.
 */
export function attachment(source: AttachmentSource, options: AttachmentOptions = {}): Attachment {
  refuseUnknown(options, ['contentType', 'id', 'filename'], 'attachment');
  if (!(types.isUint8Array(source) || source instanceof Blob || source?.file)) {
    throw new ValidationError('Expected bytes, a Blob, or { file: path }.', { path: 'attachment' });
  }
  return new Attachment(source, options);
}

export const NO_PACKAGING =
  'An attachment needs plugins: [mtom()] or [soapWithAttachments()]. Plain bytes are sent inline.';

function refer(given: Attachment, element: OutElement, writer: BodyWriter): void {
  if (writer.packaging === undefined) writer.fail(NO_PACKAGING);
  if (writer.packaging === 'swa' ? element.get('href') !== undefined : element.children.length > 0) {
    writer.fail('An attachment needs an element of its own.');
  }
  // MTOM forbids two references to one part, and WCF refuses them.
  const isRepeat = writer.packaging === 'mtom' && writer.attachments.includes(given);
  const part = isRepeat ? given.copy(`${writer.attachments.length}.${given.id}`) : given;
  writer.attachments.push(part);
  if (writer.packaging === 'swa') element.set('href', part.href);
  else element.children.push(includeOf(part));
}

/** @internal What stands for an attachment's bytes under MTOM. */
export function includeOf({ href }: Attachment): OutElement {
  return new OutElement('xop:Include').set('xmlns:xop', XOP_NS).set('href', href);
}

function sizeOf(source: AttachmentSource): number {
  if (types.isUint8Array(source)) return source.length;
  if (source instanceof Blob) return source.size;
  try {
    const status = statSync(source.file);
    if (status.isFile()) return status.size;
  } catch (cause) {
    throw new ValidationError(`The file ${source.file} cannot be read. Check the path.`, { path: 'attachment', cause });
  }
  throw new ValidationError(`${source.file} is not a regular file.`, { path: 'attachment' });
}

function headerText(text: string, option: string, allowed: RegExp): string {
  if (typeof text === 'string' && allowed.test(text)) return text;
  throw new ValidationError('It is empty, or has a character that this MIME header cannot hold.', {
    path: `attachment.${option}`,
  });
}
