import { XmlElement } from '../../xml/tree/tree.js';
import { XOP_NS } from '../../xml/values/namespaces.js';

/**
 * Replaces each `xop:Include` below an element by text, or leaves it where `textFor` gives none. A signature covers
 * the message as it was before MTOM, with base64 in those places.
 */
export function replaceIncludes(
  element: XmlElement,
  textFor: (href: string, parent: XmlElement) => string | undefined,
): void {
  if (typeof element.content === 'string') return;
  element.content = element.content
    .map((child) => {
      if (!(child instanceof XmlElement)) return child;
      if (child.is(XOP_NS, 'Include')) return textFor(child.attribute('href') ?? '', element) ?? child;
      replaceIncludes(child, textFor);
      return child;
    })
    .filter((child) => child !== '');
}
