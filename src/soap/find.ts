// Searches that make an object only for what they find, since a message may have millions of elements.
import { elementAt, type XmlElement, type XmlName } from '../xml/tree/tree.js';

export type ElementTest = (name: XmlName, node: number) => boolean;

export function named(namespace: string, localName: string): (name: XmlName) => boolean {
  return (name) => name.localName === localName && name.namespace === namespace;
}

export function childrenThat(parent: XmlElement | undefined, test: ElementTest): XmlElement[] {
  return parent ? search(parent, test, false) : [];
}

/** The elements below this one that pass, in document order, without those inside another that does. */
export function outermost(root: XmlElement | undefined, test: ElementTest): XmlElement[] {
  return root ? search(root, test, true) : [];
}

function search({ tree, index }: XmlElement, test: ElementTest, isDeep: boolean): XmlElement[] {
  const found: XmlElement[] = [];
  const visit = (parent: number): void => {
    for (let node = tree.firstChild(parent); node !== 0; node = tree.nextSibling(node)) {
      if (test(tree.name(node), node)) found.push(elementAt(tree, node));
      else if (isDeep) visit(node);
    }
  };
  visit(index);
  return found;
}
