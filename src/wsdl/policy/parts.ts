import { brief } from '../../common/brief.js';
import type { HeaderPattern, Parts } from '../../soap/policy.js';
import { localNameOf } from '../../xml/values/names.js';
import type { Assertions } from './assertions.js';
import { attributeNamed } from './expressions.js';

/** A step of an XPath that only names an element: `p:Name`, or `*[namespace-uri()='…' and local-name()='Name']`. */
const STEP =
  /\/{1,2}(?:([\w.:-]+)|\*\[(?:namespace-uri\(\)='[^']*'and)?local-name\(\)='([^']+)'(?:andnamespace-uri\(\)='[^']*')?\])/gy;

/** What the assertions want signed, or encrypted. With `isByTls` they are only taken, since TLS covers everything. */
export function readParts(from: Assertions, kind: 'Signed' | 'Encrypted', isByTls = false): Parts | undefined {
  const lists = from.takeAll(`${kind}Parts`);
  const paths = from.takeAll(kind === 'Signed' ? 'SignedElements' : /^(?:Content)?EncryptedElements$/);
  if (isByTls) return undefined;
  let body: true | undefined;
  const headers: HeaderPattern[] = [];
  for (const list of lists) {
    const isEmpty = list.node?.elements().length === 0;
    if (isEmpty || list.has('Body')) body = true;
    if (isEmpty && kind === 'Signed') headers.push({});
    for (const { node } of list.takeAll('Header')) {
      const [namespace, localName] = ['Namespace', 'Name'].map(
        (name) => (node && attributeNamed(node, name)) || undefined,
      );
      headers.push({ namespace, localName });
    }
    if (list.has('Attachments')) from.lack(`${kind.toLowerCase()} attachments`);
  }
  for (const list of paths) {
    for (const path of list.takeAll('XPath').map(({ node }) => node?.text().trim() ?? '')) {
      const place = placeOf(path);
      const isContent = list.name.startsWith('Content');
      const localName = isContent ? undefined : /^Header\/(?:Security\/)?([^/]+)$/.exec(place)?.[1];
      if (localName && localName !== 'Security') headers.push({ localName });
      else if (place === 'Body' && (isContent || kind === 'Signed')) body = true;
      else from.lack(`${kind.toLowerCase()} elements at ${brief(path)}`);
    }
  }
  const distinct = [...new Map(headers.map((header) => [JSON.stringify(header), header])).values()];
  return body || distinct.length > 0 ? { body, headers: distinct.length > 0 ? distinct : undefined } : undefined;
}

/** The local names on the way from the Envelope, such as `Header/To`. Empty for a path that does more than name them. */
function placeOf(path: string): string {
  const compact = path.replace(/\s+/g, '').replaceAll('"', "'");
  const steps = [...compact.matchAll(STEP)];
  if (steps.map(([step]) => step).join('') !== compact) return '';
  return steps
    .map(([, name, quoted = '']) => localNameOf(name ?? quoted))
    .join('/')
    .replace(/^Envelope\//, '');
}
