import { inspect } from 'node:util';
import { isUint8Array } from 'node:util/types';
import { ValidationError } from '../common/errors.js';
import { refuseUnknown } from '../common/option-names.js';
import { XmlNode, XmlReader } from '../mapping/node.js';
import { decodeXml } from '../xml/read/decode.js';
import { serialize } from '../xml/write/serialize.js';
import { Matcher, type RequestMatch } from './match.js';
import { StubRequest } from './request.js';
import { Secrets } from './secrets.js';
import { StubHydra } from './stub-hydra.js';
import { showBody, titleOf } from './unmatched.js';
import { normalizeXml } from './xml/normalize.js';
import { areValues, holds, type Namespaces, openDocument, valuesAt, type XPathValue } from './xml/query.js';

const MAX_LISTED = 20;

/** XML as text or bytes, a request, a reply, or a node of one. */
export type XmlSubject = string | Uint8Array | StubRequest | XmlReader;

/** What `matchers` adds to `expect`, and so does importing `soap-hydra/vitest`. */
export interface SoapHydraMatchers<Result = void> {
  /** For a `StubHydra`: the operation was called, or a request matched the conditions. Default: at least once. */
  toHaveCalled(match: string | RequestMatch, options?: { readonly times?: number | undefined }): Result;
  /**
   * For a request, a reply, a node or XML text: the path gives this value. Without a value, the path has a match or the
   * condition holds.
   */
  toHaveXPath(
    path: string,
    value?: XPathValue,
    options?: { readonly namespaces?: Readonly<Record<string, string>> | undefined },
  ): Result;
  /** For the same subjects: the same XML, whatever the prefixes, indentation and order of attributes. */
  toEqualXml(expected: XmlSubject): Result;
}

/** What `expect.extend` wants. It shows a diff of `actual` and `expected`. */
interface Verdict {
  readonly pass: boolean;
  readonly actual?: unknown;
  readonly expected?: unknown;
  message(): string;
}

/** For `expect.extend(matchers)`, in Jest or another runner with its kind of `expect`. */
export const matchers = { toEqualXml, toHaveCalled, toHaveXPath };

function toHaveCalled(
  hydra: unknown,
  match: string | RequestMatch,
  options: { readonly times?: number | undefined } = {},
): Verdict {
  refuseUnknown(options, ['times'], 'toHaveCalled');
  const { times } = options;
  if (!(hydra instanceof StubHydra)) throw new ValidationError('Expected a StubHydra.', { path: 'toHaveCalled' });
  const count = hydra.requestsTo(match).length;
  const pass = times === undefined ? count > 0 : count === times;
  const message = (): string => {
    const matcher = new Matcher(match);
    const lines = hydra.requests.slice(0, MAX_LISTED).map((request) => {
      const verdict = matcher.matches(request) ? 'matches' : `differs in: ${matcher.compare(request).unmet.join(', ')}`;
      return `- ${titleOf(request, hydra.secrets)} ${verdict}`;
    });
    const wanted = times === undefined ? `${pass ? 'no' : 'a'} call` : `${pass ? 'other than ' : ''}${times} call(s)`;
    const sent = lines.length > 0 ? `Of ${hydra.requests.length} request(s):` : 'Nothing was sent.';
    return [`Expected ${wanted} with ${matcher}, and found ${count}. ${sent}`, ...lines].join('\n');
  };
  return { pass, message };
}

function toHaveXPath(
  subject: unknown,
  path: string,
  ...rest: [value?: XPathValue, options?: { readonly namespaces?: Namespaces }]
): Verdict {
  const [value, options] = rest;
  refuseUnknown(options, ['namespaces'], 'toHaveXPath');
  // A value that is undefined by accident would turn the test into one of mere presence.
  if (rest.length === 1 && value === undefined) {
    throw new ValidationError('The value is undefined. Leave it out to test for a match.', { path: 'toHaveXPath' });
  }
  const namespaces = options?.namespaces;
  const xml = textOf(subject, 'toHaveXPath');
  const own = subject instanceof StubRequest ? subject.settings : { namespaces: {}, secrets: new Secrets({}) };
  const node =
    subject instanceof XmlReader && !namespaces ? subject : openDocument(xml, { ...own.namespaces, ...namespaces });
  const document = () => `\n\n${showBody(own.secrets.request(xml, 'hide'))}`;
  if (value === undefined) {
    const pass = holds(node, path);
    return { pass, message: () => `Expected ${pass ? 'no' : 'a'} match for ${path} in:${document()}` };
  }
  const found = valuesAt(node, path);
  const pass = areValues(found, value);
  const actual = Array.isArray(value) || found.length > 1 ? found : found[0];
  const result = found.length === 0 ? 'it has no match' : `it is ${inspect(actual)}`;
  const message = () =>
    `Expected ${path} ${pass ? 'not ' : ''}to be ${inspect(value)}, and ${result}, in:${document()}`;
  return pass ? { pass, message } : { pass, actual, expected: value, message };
}

function toEqualXml(subject: unknown, other: XmlSubject): Verdict {
  const [actual, expected] = [subject, other].map((side) => normalizeXml(textOf(side, 'toEqualXml')));
  if (actual === expected) return { pass: true, message: () => 'Expected the XML to differ, and it is the same.' };
  return { pass: false, actual, expected, message: () => 'The XML differs in more than prefixes and indentation.' };
}

function textOf(subject: unknown, matcher: string): string {
  if (typeof subject === 'string' || subject instanceof XmlNode) return subject.toString();
  if (subject instanceof XmlReader) return serialize(subject.element.document());
  if (subject instanceof StubRequest) return subject.plain.text;
  if (isUint8Array(subject)) return decodeXml(subject);
  throw new ValidationError(
    'Expected XML as text or bytes, a reply (awaited), a node, or a request such as hydra.lastRequest().',
    {
      path: matcher,
    },
  );
}
