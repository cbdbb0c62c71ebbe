import { XmlElement } from '../../xml/tree/tree.js';
import type { SoapVersion } from '../versions.js';
import { contractIdOf, contractReferenceOf, idOf, isLiteralIsland, referenceOf, showsEncoding } from './marks.js';

/** The references of one kind in a message, and what they may point at. */
export class Ties {
  readonly references = new Map<number, string>();
  /** `null` stands for an id that several elements have. */
  readonly targets = new Map<string, number | null>();

  constructor(readonly kind: 'encoded' | 'contract') {}

  add(node: number, id: string | undefined, reference: string | undefined): void {
    if (reference !== undefined) this.references.set(node, reference);
    if (id !== undefined) this.targets.set(id, this.targets.has(id) ? null : node);
  }
}

/** All that has the form of a reference or a target in one message. */
export class Survey {
  readonly encoded = new Ties('encoded');
  readonly contract = new Ties('contract');
  isEncoded = false;

  constructor({ tree, index }: XmlElement, version: SoapVersion) {
    const visit = (node: number): void => {
      if (tree.hasAttributes(node)) {
        // Not through `elementAt`, which would keep an object for each.
        const element = new XmlElement(tree, node);
        if (this.isEncoded && isLiteralIsland(element)) return;
        this.isEncoded ||= showsEncoding(element);
        this.encoded.add(node, idOf(element), referenceOf(element, version));
        this.contract.add(node, contractIdOf(element), contractReferenceOf(element));
      }
      for (let child = tree.firstChild(node); child !== 0; child = tree.nextSibling(child)) visit(child);
    };
    visit(index);
  }
}
