import { ValidationError } from '../common/errors.js';
import type { Hydra } from '../hydra/hydra.js';
import type { RequestOptions } from '../hydra/options/options.js';
import { REQUEST_OPTION_NAMES } from '../hydra/options/validate.js';
import { canDecode } from '../xml/read/decode.js';
import { checkTimeZone, type TimeZone } from '../xml/values/time-zone.js';
import { canEncode, isUtf8 } from '../xml/write/encode.js';
import { parseContentType } from './content-type.js';

/** What SOAP and XML-RPC share. Each can be set for a service and for a call; the call's wins. */
export interface MessageOptions<PluginType> extends RequestOptions {
  /** The URL that calls are posted to. */
  readonly endpoint?: string | URL | undefined;
  /** The Content-Type of requests. Default: the protocol's own, with the charset. */
  readonly contentType?: string | undefined;
  /**
   * The encoding of requests. A character that it lacks is sent as a character reference. Default: the charset that
   * `contentType` names, or else `'UTF-8'`.
   */
  readonly requestEncoding?: string | undefined;
  /** The encoding of replies, for a server that names the wrong one. Default: what the reply says, or else UTF-8. */
  readonly replyEncoding?: string | undefined;
  /** Skip text around the document, such as PHP warnings, and accept control characters in it. Default: false. */
  readonly lenient?: boolean | undefined;
  /** The IANA zone of a date and time that names none. Default: UTC. */
  readonly timeZone?: TimeZone | undefined;
  /** How deep a reply's elements may nest. Default: 512. */
  readonly maxDepth?: number | undefined;
  /** How many nodes a reply, or a streamed record, may have. An attribute counts as three. Default: 2,500,000. */
  readonly maxNodes?: number | undefined;
  /** See and change messages. A call's plugins are added to the service's. Default: none. */
  readonly plugins?: readonly PluginType[] | undefined;
}

/** What only a service has. */
export interface ConnectionOptions {
  /** The URL that calls are posted to. */
  readonly endpoint: string | URL;
  /** The hydra that runs the calls. Default: one that all services share. */
  readonly hydra?: Hydra | undefined;
}

/** The names of the options that every service has, with those of one protocol. */
export function optionNames(...own: string[]): ReadonlySet<string> {
  const shared = ['endpoint', 'hydra', 'contentType', 'requestEncoding', 'replyEncoding', 'lenient', 'timeZone'];
  return new Set([...REQUEST_OPTION_NAMES, ...shared, 'maxDepth', 'maxNodes', 'plugins', ...own]);
}

export function checkMessageOptions(options: MessageOptions<unknown>): void {
  if (options.endpoint !== undefined) checkEndpoint(options.endpoint);
  checkEncoding(options.requestEncoding, canEncode, 'requestEncoding');
  checkEncoding(options.replyEncoding, canDecode, 'replyEncoding');
  if (options.timeZone !== undefined) checkTimeZone(options.timeZone);
  checkLimit(options.maxDepth, 'maxDepth');
  checkLimit(options.maxNodes, 'maxNodes');
  if (options.plugins === undefined) return;
  if (!Array.isArray(options.plugins) || options.plugins.some((plugin) => typeof plugin !== 'object' || !plugin)) {
    throw new ValidationError('Expected a list of plugin objects, such as [timestamp()].', { path: 'plugins' });
  }
}

/** A server reads a request in the charset that its Content-Type names, so by default it is written in that one. */
export function withNamedCharset<Options extends MessageOptions<unknown>>(
  options: Options,
  contentType: string | undefined,
): Options {
  if (typeof contentType !== 'string' || options.requestEncoding !== undefined) return options;
  const { charset } = parseContentType(contentType);
  if (charset === undefined || isUtf8(charset)) return options;
  checkEncoding(charset, canEncode, 'contentType');
  return { ...options, requestEncoding: charset };
}

export function checkEndpoint(endpoint: string | URL | undefined): void {
  if (/^https?:\/\//i.test(String(endpoint)) && URL.canParse(String(endpoint))) return;
  throw new ValidationError('Expected a full URL that starts with http:// or https://.', { path: 'endpoint' });
}

function checkEncoding(encoding: string | undefined, isKnown: (encoding: string) => boolean, path: string): void {
  if (encoding === undefined || isKnown(encoding)) return;
  throw new ValidationError(`${JSON.stringify(encoding)} is not a known encoding. Use a name such as 'ISO-8859-1'.`, {
    path,
  });
}

export function checkLimit(limit: number | undefined, path: string): void {
  if (limit === undefined || (typeof limit === 'number' && limit >= 1)) return;
  throw new ValidationError('Expected a number of at least 1, or Infinity.', { path });
}
