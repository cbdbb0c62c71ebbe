import { VERSIONS } from '../../soap/versions.js';
import { localNameOf, prefixOf, type QName } from '../../xml/values/names.js';
import { XML_NS, XSD_NS } from '../../xml/values/namespaces.js';
import type { Name } from './model.js';

const XSD_DRAFTS = ['http://www.w3.org/1999/XMLSchema', 'http://www.w3.org/2000/10/XMLSchema'];
const FIXED: readonly (readonly [prefix: string, namespace: string])[] = [
  ['', ''],
  ['xsd', XSD_NS],
  ['xml', XML_NS],
  ['soapenc', VERSIONS['1.1'].encoding],
];

/** Whether it is XML Schema's namespace, or that of a draft. */
export function isXsd(namespace: string): boolean {
  return namespace === XSD_NS || XSD_DRAFTS.includes(namespace);
}

/** Gives each namespace one prefix, so that a short string can stand for a name. */
export class Prefixes {
  readonly #namespaces = new Map<string, string>();
  readonly #prefixes = new Map<string, string>(XSD_DRAFTS.map((draft) => [draft, 'xsd']));

  constructor(known: Iterable<readonly [prefix: string, namespace: string]> = []) {
    for (const [prefix, namespace] of [...FIXED, ...known]) this.offer(prefix, namespace);
    this.#prefixes.set(VERSIONS['1.2'].encoding, 'soapenc');
  }

  /** Takes the prefix for the namespace, unless either is spoken for. */
  offer(prefix: string, namespace: string): void {
    if (this.#prefixes.has(namespace) || this.#namespaces.has(prefix)) return;
    this.#prefixes.set(namespace, prefix);
    this.#namespaces.set(prefix, namespace);
  }

  /** The name, with a new prefix if its namespace has none yet. */
  name(namespace: string, localName: string): Name {
    for (let number = 1; !this.#prefixes.has(namespace); number += 1) this.offer(`ns${number}`, namespace);
    return this.find({ namespace, localName }) as Name;
  }

  /** The name, if its namespace is known. */
  find({ namespace, localName }: QName): Name | undefined {
    const prefix = this.#prefixes.get(namespace);
    if (prefix === undefined) return undefined;
    return prefix === '' ? localName : `${prefix}:${localName}`;
  }

  namespaceOf(prefix: string): string | undefined {
    return this.#namespaces.get(prefix);
  }

  expand(name: Name): QName {
    return { namespace: this.#namespaces.get(prefixOf(name)) ?? '', localName: localNameOf(name) };
  }
}
