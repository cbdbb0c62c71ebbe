import { ValidationError } from '../../common/errors.js';
import type { EnvelopeEditor } from '../../soap/envelope-editor.js';
import { lookUp, type XmlElement } from '../../xml/tree/tree.js';
import { XML_NS } from '../../xml/values/namespaces.js';
import { DS_NS, WSU_NS, XENC_NS } from '../standards/namespaces.js';

const KINDS = ['signed', 'encrypted'] as const;

/** Hands out the Ids of one request. They are counted and not random, so that like requests stay alike. */
export class Ids {
  /** For each kind, the start of its Ids, which stands nowhere in the request. */
  readonly #prefixes = new Map<string, string>();
  #count = 0;

  /** @param xml The request, whose own ids must not be repeated. */
  constructor(xml: string) {
    for (const kind of KINDS) {
      let prefix = `${kind}-`;
      while (xml.includes(prefix)) prefix += '_'.repeat(prefix.length - kind.length);
      this.#prefixes.set(kind, prefix);
    }
  }

  next(kind: (typeof KINDS)[number] = 'signed'): string {
    this.#count += 1;
    return `${this.#prefixes.get(kind)}${this.#count}`;
  }

  /** Gives an element an Id, unless it has one. */
  assign(editor: EnvelopeEditor, element: XmlElement): void {
    if (idOf(element) !== undefined) return;
    if (hasPlainId(element)) {
      editor.addAttribute(element, 'Id', this.next());
      return;
    }
    if (isSealed(element)) {
      throw new ValidationError(
        `${element.name.localName} has a signature of its own and no ID, and adding one would break that signature. Leave it out, or have its issuer give it an ID.`,
        { path: 'sign.headers' },
      );
    }
    let prefix = 'wsu';
    while ((lookUp(element.bindings, prefix) ?? WSU_NS) !== WSU_NS) prefix += '_';
    if (lookUp(element.bindings, prefix) === undefined) editor.addAttribute(element, `xmlns:${prefix}`, WSU_NS);
    editor.addAttribute(element, `${prefix}:Id`, this.next());
  }
}

/** The Id by which a signature refers to an element. A token that must stay as it was issued goes by its own. */
export function idOf(element: XmlElement): string | undefined {
  const id = element.attribute('Id', WSU_NS);
  if (id !== undefined || !(hasPlainId(element) || isSaml(element) || isSealed(element))) return id;
  const own = ['ID', 'AssertionID', 'Id', 'id'].map((name) => element.attribute(name));
  return own.find((each) => each !== undefined) ?? element.attribute('id', XML_NS);
}

/** The schemas of XML Signature and XML Encryption have no room for a `wsu:Id`. */
function hasPlainId({ name }: XmlElement): boolean {
  return name.namespace === DS_NS || name.namespace === XENC_NS;
}

function isSaml({ name }: XmlElement): boolean {
  return name.namespace.startsWith('urn:oasis:names:tc:SAML:');
}

/** Whether it holds a signature over itself. One in the Body is over a document in there. */
function isSealed(element: XmlElement): boolean {
  return element.name.localName !== 'Body' && element.child(DS_NS, 'Signature') !== undefined;
}
