import { types } from 'node:util';
import { ValidationError } from '../../common/errors.js';
import { quote } from '../../common/quote.js';
import type { Message } from '../../hydra/messages/message.js';
import { parseContentType } from '../../service/content-type.js';
import type { Attachment } from './attachment.js';

const ROOT_ID = 'envelope@soap-hydra';

/** Wraps an envelope and its attachments in a `multipart/related` body of known length, which is read as it is sent. */
export function writeMultipart(
  headers: Readonly<Record<string, string>>,
  envelope: Uint8Array,
  attachments: readonly Attachment[],
  packaging: 'mtom' | 'swa',
): Message {
  const boundary = `part-${crypto.randomUUID()}`;
  const { outer, root } = contentTypes(headers['content-type'] ?? 'text/xml', envelope, packaging);
  const head = (id: string, contentType: string, extra = ''): string =>
    `--${boundary}\r\nContent-Type: ${contentType}\r\nContent-Transfer-Encoding: binary\r\nContent-ID: <${id}>\r\n${extra}\r\n`;
  const pieces: (Uint8Array | Attachment)[] = [
    Buffer.from(head(ROOT_ID, root)),
    envelope,
    ...attachments.flatMap((part) => [Buffer.from(`\r\n${head(part.id, part.contentType, disposition(part))}`), part]),
    Buffer.from(`\r\n--${boundary}--\r\n`),
  ];
  const length = pieces.reduce((sum, piece) => sum + (types.isUint8Array(piece) ? piece.length : piece.size), 0);
  return {
    headers: {
      ...headers,
      'content-type': `multipart/related; ${outer}; start="<${ROOT_ID}>"; boundary="${boundary}"`,
    },
    body: { length, open: () => concatenate(pieces) },
  };
}

/** Each attachment once. Two different ones with one id would be taken for each other. */
export function distinctAttachments(attachments: readonly Attachment[]): Attachment[] {
  const distinct = [...new Set(attachments)];
  if (new Set([ROOT_ID, ...distinct.map(({ id }) => id)]).size > distinct.length) return distinct;
  throw new ValidationError('Two parts have the same id. Give each its own.', { path: 'attachments' });
}

function contentTypes(plain: string, envelope: Uint8Array, packaging: 'mtom' | 'swa'): { outer: string; root: string } {
  const { essence, charset = declaredEncoding(envelope), parameters } = parseContentType(plain);
  // It goes into a MIME header, which the HTTP client does not check.
  if (essence === '' || /[^\t -~]/.test(plain)) {
    throw new ValidationError("Expected a media type on one line, such as 'text/xml'.", { path: 'contentType' });
  }
  const action = parameters.has('action') ? `; action=${quote(parameters.get('action') ?? '')}` : '';
  if (packaging === 'swa') return { outer: `type=${quote(essence)}${action}`, root: plain };
  // By the XOP specification the action belongs inside start-info. WCF and Axis2 look for it beside that.
  const inner = quote(essence + action);
  return {
    outer: `type="application/xop+xml"; start-info=${inner}${action}`,
    root: `application/xop+xml; charset=${charset}; type=${inner}`,
  };
}

/** WCF refuses a root part without a charset, so one is found even when the `contentType` option names none. */
function declaredEncoding(envelope: Uint8Array): string {
  const start = Buffer.from(envelope.subarray(0, 200)).toString('latin1').replaceAll('\0', '');
  return /<\?xml [^>]*encoding="([\w.-]+)"/.exec(start)?.[1] ?? 'utf-8';
}

function disposition({ filename }: Attachment): string {
  if (filename === undefined) return '';
  const encoded = encodeURIComponent(filename).replace(/['()*]/g, (char) => `%${char.charCodeAt(0).toString(16)}`);
  const parameter = /^[ -~]+$/.test(filename) ? `filename=${quote(filename)}` : `filename*=UTF-8''${encoded}`;
  return `Content-Disposition: attachment; ${parameter}\r\n`;
}

async function* concatenate(pieces: readonly (Uint8Array | Attachment)[]): AsyncIterable<Uint8Array> {
  for (const piece of pieces) {
    if (types.isUint8Array(piece)) yield piece;
    else yield* exactly(piece);
  }
}

/** The Content-Length is already sent, so a file that has changed size must break the request. */
async function* exactly(part: Attachment): AsyncIterable<Uint8Array> {
  let size = 0;
  for await (const chunk of part.open()) {
    size += chunk.length;
    if (size > part.size) break;
    yield chunk;
  }
  if (size !== part.size) {
    throw new ValidationError(
      `The file changed size after attachment() saw ${part.size} bytes. Finish writing it first.`,
      { path: 'attachment' },
    );
  }
}
