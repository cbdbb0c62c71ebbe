import { brotliDecompressSync, gunzipSync, inflateRawSync, inflateSync } from 'node:zlib';
import { REDACTED } from '../../common/secrets.js';
import { addHeader, type ResponseHeaders, valuesOf } from '../../hydra/messages/headers.js';
import type { TransportResponse } from '../../hydra/options/transport.js';
import { parseContentType } from '../../service/content-type.js';
import { type ReceivedAttachment, readMultipart } from '../../soap/mime/read.js';
import { replayHeader } from '../../soap/replay.js';
import { unlessMalformed } from '../request.js';
import type { Secrets } from '../secrets.js';
import type { HeaderList, RecordedBody, RecordedEntity, RecordedResponse } from './model.js';
import type { ReplySecrets } from './reply-secrets.js';
import { bytesOf, toBody } from './text.js';

/** They describe one transfer, and not the reply. */
const NOT_STORED = /^(?:content-length|(?:content-)?transfer-encoding|connection|keep-alive|date|content-md5)$/;
const BOUNDED = { maxOutputLength: 256 * 1024 * 1024 };
const NO_BODY: RecordedBody = { text: '', encoding: 'utf-8' };

/** A response as it is stored: decompressed, split into its parts, and without its secrets. */
export function recordResponse(
  response: TransportResponse,
  secrets: Secrets,
  hidden: ReplySecrets,
): Omit<RecordedResponse, 'auth' | 'marks'> {
  const { headers, body } = decompressed(response);
  const [contentType] = valuesOf(headers['content-type']);
  const type = parseContentType(contentType);

  const recordBody = (bytes: Uint8Array, ownType: string | undefined): RecordedBody => {
    const recorded = toBody(bytes, ownType);
    if ('bytes' in recorded) return recorded;
    // To XML, CRLF and LF are the same.
    const text = /^\uFEFF?\s*<[^!]/.test(recorded.text) ? recorded.text.replaceAll('\r\n', '\n') : recorded.text;
    return { ...recorded, text: hidden.body(text) };
  };
  const recordHeaders = (all: ResponseHeaders): HeaderList =>
    Object.entries(all)
      .filter(([name]) => !NOT_STORED.test(name))
      .flatMap(([name, values]) => valuesOf(values).map((value) => [name, hideInHeader(name, value)] as const));
  const hideInHeader = (name: string, value: string): string => {
    // A challenge is public, and the handshake needs it on replay. A Kerberos token is not.
    if (/^(?:www|proxy)-authenticate$/.test(name)) return value.replace(/\b(Negotiate) +[\w+/]+=*/gi, `$1 ${REDACTED}`);
    if (/^content-(?:type|id)$/.test(name)) return value;
    if (name === 'set-cookie') return value.replace(/=[^;]*/, `=${REDACTED}`);
    if (secrets.isSecretField(name)) return REDACTED;
    return hidden.literals(name.endsWith('location') ? secrets.url(value) : value);
  };
  const recordPart = (part: ReceivedAttachment, isRoot: boolean): RecordedEntity => ({
    body: isRoot ? recordBody(part.bytes, part.contentType) : { bytes: part.bytes },
    headers: recordHeaders(part.headers),
  });

  const multipart = type.essence.startsWith('multipart/')
    ? unlessMalformed(() => readMultipart(body, type, Number.POSITIVE_INFINITY))
    : undefined;
  const parts = multipart ? [multipart.root, ...multipart.others].map((part, at) => recordPart(part, at === 0)) : [];
  return {
    status: response.status,
    parts,
    body: multipart ? NO_BODY : recordBody(body, contentType),
    headers: recordHeaders(headers),
  };
}

export function replayResponse({ status, headers: list, body, parts }: RecordedResponse): TransportResponse {
  const headers: Record<string, string | string[]> = replayHeader();
  for (const [name, value] of list) addHeader(headers, name, value);
  if (parts.length === 0) return { status, headers, body: bytesOf(body) };
  const boundary = parseContentType(headers['content-type']).parameters.get('boundary');
  const pieces = parts.flatMap((part) => {
    const head = part.headers.map(([name, value]) => `${name}: ${value}\r\n`).join('');
    return [Buffer.from(`--${boundary}\r\n${head}\r\n`, 'latin1'), bytesOf(part.body), Buffer.from('\r\n')];
  });
  return { status, headers, body: Buffer.concat([...pieces, Buffer.from(`--${boundary}--\r\n`, 'latin1')]) };
}

/** A body that cannot be decompressed stays as it came, and fails on replay as it did live. */
function decompressed(response: TransportResponse): TransportResponse {
  const { 'content-encoding': codings, ...headers } = response.headers;
  let { body } = response;
  try {
    for (const coding of valuesOf(codings)
      .join()
      .toLowerCase()
      .split(/\s*,\s*/)
      .reverse()) {
      if (coding === 'gzip' || coding === 'x-gzip') body = gunzipSync(body, BOUNDED);
      else if (coding === 'br') body = brotliDecompressSync(body, BOUNDED);
      else if (coding === 'deflate') body = ((body[0] ?? 0) % 16 === 8 ? inflateSync : inflateRawSync)(body, BOUNDED);
    }
  } catch {
    return response;
  }
  return { ...response, headers, body };
}
