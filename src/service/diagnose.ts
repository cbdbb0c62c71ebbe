import { type Exchange, HttpError, ParseError, type ReceivedResponse } from '../common/errors.js';
import { challengesOf } from '../hydra/messages/credentials/challenges.js';
import { rootTagPattern } from '../xml/read/noise.js';
import { quotedLine, SEARCHED_LENGTH } from './fault-reason.js';

const EXCERPT_LENGTH = 160;

/** A reply that turned out not to be the protocol's document. */
export interface Stranger {
  /** Its text, or as much of it as there is. */
  readonly text: string;
  /** The local name of the root element that was expected. */
  readonly root: string;
  readonly exchange: Exchange & { readonly response: ReceivedResponse };
  readonly redact: readonly string[] | undefined;
  readonly lenient: boolean | undefined;
}

export function isSuccess(status: number): boolean {
  return status >= 200 && status < 300;
}

/** The error for a reply in an error status that holds no fault. */
export function httpError(reply: Stranger, cause?: ParseError): HttpError {
  const { status } = reply.exchange.response;
  const operation = reply.exchange.request?.operation ?? 'the call';
  // A fault that could not be read is worth more to the caller than its status.
  const unreadable = cause && rootTagPattern(reply.root).test(reply.text) ? parseAdvice(cause, reply) : undefined;
  const sentences = [
    `The server answered ${operation} with HTTP ${status}.`,
    ...(unreadable ?? [statusHint(reply.exchange.response) ?? contentHint(reply)]),
  ];
  return new HttpError(withExcerpt(sentences, reply), reply.exchange);
}

/** Adds to a parser's complaint what the reply seems to be, and how it starts. */
export function explainParseError(error: ParseError, reply: Stranger): ParseError {
  const sentences = parseAdvice(error, reply);
  return new ParseError(withExcerpt(sentences, reply), { ...reply.exchange, line: error.line, column: error.column });
}

function parseAdvice(error: ParseError, reply: Stranger): (string | undefined)[] {
  return [error.message, contentHint(reply) ?? controlCharacterHint(error, reply)];
}

function statusHint(response: ReceivedResponse): string | undefined {
  const { status } = response;
  if (status >= 300 && status < 400) return 'That is a redirect: use its Location as the endpoint, or allow redirects.';
  if (status === 401) return 'It wants credentials: check the auth option.';
  if (status === 404 || status === 405) return 'Check the endpoint.';
  if (status === 407) return `The proxy wants credentials${schemesOf(response)}: check the proxy option.`;
  return status === 415 ? 'It refuses the content type: check the version and contentType options.' : undefined;
}

function contentHint({ text, root, lenient }: Stranger): string | undefined {
  const start = text.slice(0, SEARCHED_LENGTH);
  const rootAt = text.search(rootTagPattern(root));
  if (rootAt >= 0) {
    return !lenient && hasNoise(text, rootAt, root)
      ? 'The server printed something before or after the document; set lenient: true to skip it.'
      : undefined;
  }
  if (rootTagPattern('definitions').test(start)) {
    return 'This is a WSDL, not a reply: use the address in its <soap:address> as the endpoint, without "?wsdl".';
  }
  if (/<(?:!doctype\s+html|html|body)\b/i.test(start)) {
    return /type=["']?password|(?:log|sign)[ -]?[io]n\b/i.test(start)
      ? 'This is an HTML login page: check the credentials, and any proxy or gateway on the way.'
      : 'This is an HTML page: check the endpoint, and any proxy or gateway on the way.';
  }
  return /^\s*(?:\{|\[\s*[{"\]])/.test(start) ? 'This looks like JSON: check the endpoint.' : undefined;
}

function hasNoise(text: string, rootAt: number, root: string): boolean {
  const before = text.slice(0, rootAt).replace(/^[\s\uFEFF]*<\?xml\s[^>]*>/, '');
  const endTag = text.lastIndexOf(`${root}>`);
  const after =
    endTag > rootAt + root.length + 64 || text[endTag - 1] === '/' ? text.slice(endTag + root.length + 1) : '';
  const around = (before + after).slice(0, SEARCHED_LENGTH);
  return !/<!DOCTYPE/.test(before) && around.replace(/<!--[\s\S]*?-->/g, '').trim() !== '';
}

function controlCharacterHint({ message }: ParseError, { lenient }: Stranger): string | undefined {
  return !lenient && /disallowed character\.|malformed character entity|control character/.test(message)
    ? 'If the server sends control characters or halves of emoji, set lenient: true to accept them.'
    : undefined;
}

function withExcerpt(sentences: (string | undefined)[], { text, exchange, redact }: Stranger): string {
  const start = quotedLine(text, EXCERPT_LENGTH, exchange.request, redact);
  return [...sentences, start && `It begins: ${start}`].filter(Boolean).join(' ');
}

function schemesOf(refusal: ReceivedResponse): string {
  const schemes = new Set(challengesOf(refusal).map(({ scheme }) => scheme.toUpperCase()));
  return schemes.size > 0 ? ` in ${[...schemes].join(' or ')}` : '';
}
