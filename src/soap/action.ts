import { abandon } from '../common/awaitable.js';
import { ValidationError } from '../common/errors.js';
import type { SoapOptions } from './options.js';
import { type SoapVersion, VERSIONS } from './versions.js';

export function actionFor(operation: string, { action = '' }: SoapOptions): string {
  const text = typeof action === 'function' ? abandon(action(operation)) : action;
  if (typeof text === 'string' && !/["\p{Cc}\p{Cs}]/u.test(text)) return text;
  throw new ValidationError('Expected a string with no line break, control character or quote; the quotes are added.', {
    path: 'action',
  });
}

/** The HTTP headers that carry the content type and the action, each version in its own way. */
export function soapHttpHeaders(
  version: SoapVersion,
  action: string,
  contentType: string | undefined,
  charset: string,
): Record<string, string> {
  const type = contentType ?? `${VERSIONS[version].mediaType}; charset=${charset}`;
  if (version === '1.1') return { 'content-type': type, soapaction: quote(action) };
  return { 'content-type': action === '' || /;\s*action=/i.test(type) ? type : `${type}; action=${quote(action)}` };
}

/** An action is a URI, and a header is ASCII. */
function quote(action: string): string {
  return `"${action.replace(/[^ -~]+|\\/g, encodeURIComponent)}"`;
}
