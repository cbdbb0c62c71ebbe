import type { EnvelopeEditor } from '../../soap/envelope-editor.js';
import { lookUp, type XmlElement } from '../../xml/tree/tree.js';
import { WSU_NS } from '../standards/namespaces.js';

/** Hands out the `wsu:Id`s of one request. They are counted and not random, so that like requests stay alike. */
export class Ids {
  #count = 0;

  /** @param xml The request, whose own ids must not be repeated. */
  constructor(private readonly xml: string) {}

  next(): string {
    do this.#count += 1;
    while (this.xml.includes(`signed-${this.#count}`));
    return `signed-${this.#count}`;
  }

  /** Gives an element a `wsu:Id`, unless it has one. */
  assign(editor: EnvelopeEditor, element: XmlElement): void {
    if (element.attribute('Id', WSU_NS) !== undefined) return;
    let prefix = 'wsu';
    while ((lookUp(element.bindings, prefix) ?? WSU_NS) !== WSU_NS) prefix += '_';
    if (lookUp(element.bindings, prefix) === undefined) editor.addAttribute(element, `xmlns:${prefix}`, WSU_NS);
    editor.addAttribute(element, `${prefix}:Id`, this.next());
  }
}
