import type { QName } from '../values/names.js';

/** A name as it stood in the document. Its parts are interned. */
export interface XmlName extends QName {
  readonly prefix: string;
  /** The name as written, with its prefix. */
  readonly qualified: string;
}

export interface XmlAttribute {
  readonly name: XmlName;
  readonly value: string;
}

/** The prefixes that one element declares (`''` is the default namespace), chained to those around it. */
export interface Bindings {
  readonly declared: ReadonlyMap<string, string>;
  readonly outer: Bindings | undefined;
}

export const NO_NAME: XmlName = { qualified: '', prefix: '', localName: '', namespace: '' };

export function lookUp(bindings: Bindings | undefined, prefix: string): string | undefined {
  for (let level = bindings; level; level = level.outer) {
    const namespace = level.declared.get(prefix);
    if (namespace !== undefined) return namespace;
  }
  return undefined;
}

/** The declarations that an element needs when it is written inside one that has the `outer` bindings. */
export function declarationsOf(
  element: { readonly bindings: Bindings },
  outer: Bindings | undefined,
): Map<string, string> {
  const needed = new Map<string, string>();
  let level: Bindings | undefined = element.bindings;
  for (; level && level !== outer; level = level.outer) {
    for (const [prefix, namespace] of level.declared) if (!needed.has(prefix)) needed.set(prefix, namespace);
  }
  needed.delete('xml');
  if (needed.get('') === '' && !lookUp(outer, '')) needed.delete('');
  return needed;
}
