import type { Document } from '@xmldom/xmldom';
import type { SentRequest } from '../common/errors.js';
import type { HydraResponse } from '../hydra/messages/response.js';
import { XmlNode, XmlReader } from '../mapping/node.js';
import type { Scope } from '../mapping/scope.js';
import { toDom } from '../xml/tree/dom.js';
import { elementAt } from '../xml/tree/tree.js';
import type { ReceivedAttachment } from './mime/read.js';
import type { EnvelopeParts } from './parts.js';

/** A successful reply. Its readers start relative paths at the Body's first child, and absolute ones at the document. */
export class SoapReply extends XmlReader {
  /** Whether the server sent nothing, as after a one-way operation, or an empty Body. */
  readonly isEmpty: boolean;
  /** The MIME parts beside the envelope. */
  readonly attachments: readonly ReceivedAttachment[];
  readonly #parts: EnvelopeParts;

  /** @internal */
  constructor(parts: EnvelopeParts, scope: Scope, attachments: readonly ReceivedAttachment[]) {
    const { tree, index } = parts.body;
    const first = tree.firstChild(index);
    super(elementAt(tree, first || index), scope);
    this.isEmpty = first === 0 && parts.body.text().trim() === '';
    this.attachments = attachments;
    this.#parts = parts;
  }

  /** The envelope's Header element, if it has one. */
  get header(): XmlNode | undefined {
    return this.#parts.header && new XmlNode(this.#parts.header, this.scope);
  }

  /** The envelope's Body element. */
  get body(): XmlNode {
    return new XmlNode(this.#parts.body, this.scope);
  }

  /** The request that this answers. */
  get request(): SentRequest {
    return this.scope.exchange?.request as SentRequest;
  }

  /** The HTTP response, with its bytes and timings. */
  get response(): HydraResponse {
    return this.scope.exchange?.response as HydraResponse;
  }

  /** The whole envelope as a new DOM document, with its references resolved. */
  dom(): Document {
    return toDom(this.element.document());
  }

  /** @internal Prints no content, which may be long or secret. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `SoapReply <${this.isEmpty ? 'empty' : this.element.name.localName}>`;
  }
}
