import { unescape as unescapeUrl } from 'node:querystring';
import { asBuffer } from '../../common/bytes.js';
import { LimitError, ParseError } from '../../common/errors.js';
import type { ContentType } from '../../service/content-type.js';
import { decodeTransfer } from './transfer.js';

const DEFAULT_MAX_PARTS = 1000;
const MAX_HEADER_BYTES = 16 * 1024;
const [TAB, LF, CR, SPACE, HYPHEN] = [9, 10, 13, 32, 45];

/** One MIME part of a reply. */
export interface ReceivedAttachment {
  /** Its Content-ID without the angle brackets, or `''`. */
  readonly id: string;
  /** Its Content-Type. Default: `application/octet-stream`. */
  readonly contentType: string;
  /** All its headers, with lower-case names. */
  readonly headers: Readonly<Record<string, string>>;
  /** Its content, with the transfer encoding undone. */
  readonly bytes: Uint8Array;
}

/** Splits a `multipart/related` body into the envelope's part and the others. */
export function readMultipart(
  body: Uint8Array,
  type: ContentType,
  maxParts = DEFAULT_MAX_PARTS,
): { root: ReceivedAttachment; others: ReceivedAttachment[] } {
  const boundary = type.parameters.get('boundary') || openingBoundary(asBuffer(body));
  if (!boundary) throw new ParseError('The reply is multipart, but its Content-Type names no boundary.');
  const parts = split(asBuffer(body), boundary, maxParts).map(readPart);
  const start = type.parameters.get('start');
  const root = start ? parts.find(({ id }) => id === bare(start)) : parts[0];
  if (!root) throw new ParseError(`The multipart reply lacks its root part${start ? `, ${start}` : ''}.`);
  return { root, others: parts.filter((part) => part !== root) };
}

/** Whether a body that is labelled as multipart is just XML. */
export function isBareDocument(body: Uint8Array, type: ContentType): boolean {
  const bytes = asBuffer(body);
  if (!bytes.toString('utf8', 0, 100).trimStart().startsWith('<')) return false;
  return !bytes.includes(`\n--${type.parameters.get('boundary') ?? ''}`, 0, 'latin1');
}

/** Looks parts up as an `href` names them: by `cid:` and percent-encoded id, or by Content-Location. */
export function attachmentFinder(parts: readonly ReceivedAttachment[]): (href: string) => Uint8Array | undefined {
  const byReference = new Map<string, Uint8Array>();
  for (const { id, headers, bytes } of parts.toReversed()) {
    if (headers['content-location']) byReference.set(headers['content-location'], bytes);
    byReference.set(`cid:${id}`, bytes);
  }
  return (href) => {
    const reference = href.trim().replace(/^cid:/i, 'cid:');
    return byReference.get(unescapeUrl(reference)) ?? byReference.get(reference);
  };
}

/** The boundary that the body begins with, for a Content-Type that has lost its own on the way. */
function openingBoundary(body: Buffer): string | undefined {
  return /^\s*--(\S+)[ \t]*\r?\n/.exec(body.toString('latin1', 0, 300))?.[1];
}

function split(body: Buffer, boundary: string, maxParts: number): Buffer[] {
  const delimiter = Buffer.from(`--${boundary}`, 'latin1');
  const parts: Buffer[] = [];
  let partStart: number | undefined;
  /** Taken from the first delimiter. Where lines end in LF alone, a CR before a delimiter is the part's last byte. */
  let usesCrLf = true;
  for (let at = body.indexOf(delimiter); at >= 0; at = body.indexOf(delimiter, at + delimiter.length)) {
    if (at > 0 && body[at - 1] !== LF) continue;
    let end = at + delimiter.length;
    const isLast = body[end] === HYPHEN && body[end + 1] === HYPHEN;
    if (isLast) end += 2;
    while (body[end] === SPACE || body[end] === TAB) end += 1;
    if (body[end] !== CR && body[end] !== LF && !(isLast && end === body.length)) continue;

    if (partStart === undefined) usesCrLf = body[end] === CR;
    else parts.push(body.subarray(partStart, Math.max(partStart, at - (usesCrLf && body[at - 2] === CR ? 2 : 1))));
    if (isLast) return parts;
    if (parts.length >= maxParts) {
      throw new LimitError(`The reply has more than ${maxParts} MIME parts. Raise maxParts if that is expected.`, {
        limit: 'maxParts',
      });
    }
    partStart = end + (body[end] === CR ? 2 : 1);
  }
  throw new ParseError(
    partStart === undefined
      ? 'The reply is multipart, but the boundary that its Content-Type names is not in it.'
      : 'The multipart reply is cut short: its closing boundary is missing.',
  );
}

function readPart(part: Buffer): ReceivedAttachment {
  const start = part.toString('latin1', 0, MAX_HEADER_BYTES);
  // An empty part may end with its last header line.
  const blankLine =
    /(?:^|\r?\n)\r?\n/.exec(start) ?? (part.length < MAX_HEADER_BYTES ? /(?:^|\r?\n)$/.exec(start) : null);
  if (!blankLine) throw new ParseError('A MIME part of the reply has no blank line after its headers.');
  const lines = start
    .slice(0, blankLine.index)
    .replace(/\r?\n(?=[ \t])/g, '')
    .split(/\r?\n/);
  const headers = Object.fromEntries(
    lines
      .filter((line) => line.includes(':'))
      .map((line) => [line.slice(0, line.indexOf(':')).trim().toLowerCase(), line.slice(line.indexOf(':') + 1).trim()]),
  );
  return {
    id: bare(headers['content-id'] ?? ''),
    contentType: headers['content-type'] ?? 'application/octet-stream',
    headers,
    bytes: decodeTransfer(part.subarray(blankLine.index + blankLine[0].length), headers['content-transfer-encoding']),
  };
}

function bare(contentId: string): string {
  return contentId.trim().replace(/^<|>$/g, '');
}
