import { LimitError, ParseError } from '../errors.js';
import { DEFAULT_MAX_RESPONSE_BYTES } from '../hydra/options.js';
import type { Scope } from '../mapping/scope.js';
import type { Answered } from '../service/call.js';
import { START } from '../xml/path/match.js';
import { type Found, RecordSplitter } from '../xml/path/splitter.js';
import type { SimplePath } from '../xml/path/steps.js';
import { type ReadListener, TreeReader } from '../xml/reader.js';
import type { XmlElement } from '../xml/tree.js';
import type { SoapCall } from './call.js';
import { bodyCountError, type EnvelopeParts, envelopeVersion, isFault } from './parts.js';
import { idOf, referenceOf, showsEncoding } from './references.js';

/** For how many characters records are held back after what may be a reference, in case its target follows. */
const WAIT_FOR_TARGET = 1024 * 1024;

/** Reads an envelope piece by piece, keeping only its Header, a fault, and the records that a path finds. */
export class EnvelopeStreamReader implements ReadListener {
  readonly #call: SoapCall;
  readonly #path: SimplePath;
  readonly #exchange: Answered;
  readonly #reader: TreeReader;
  readonly #maxRecordSize: number;
  /** Set when the root element has opened. */
  #root: { envelope: XmlElement; scope: Scope; splitter: RecordSplitter } | undefined;
  #header: XmlElement | undefined;
  #body: XmlElement | undefined;
  #bodyChildren = 0;
  #isFault = false;
  #isEncoded = false;
  /** Where the first element stood that looks like a reference, in a reply that does not say it is encoded. */
  #firstReference: number | undefined;
  #written = 0;
  #isComplete = false;
  /** Where the text that is being kept began. */
  #recordStart = 0;
  /** How many results there were before the latest end tag. */
  #foundBeforeEndTag = 0;

  constructor(call: SoapCall, path: SimplePath, exchange: Answered) {
    this.#call = call;
    this.#path = path;
    this.#exchange = exchange;
    this.#reader = new TreeReader(call.options, this);
    this.#maxRecordSize = call.effective.maxResponseBytes ?? DEFAULT_MAX_RESPONSE_BYTES;
  }

  get scope(): Scope | undefined {
    return this.#root?.scope;
  }

  /** The results that are complete so far. Each is given once. */
  take(): Found[] {
    const isInDoubt = !this.#isComplete && this.#written - WAIT_FOR_TARGET < (this.#firstReference ?? -Infinity);
    return this.#isFault || isInDoubt ? [] : (this.#root?.splitter.found.splice(0) ?? []);
  }

  write(text: string): void {
    this.#written += text.length;
    try {
      this.#reader.write(text);
    } catch (error) {
      if (this.#isComplete && this.#call.options.lenient && !isWrongEndTag(error)) return;
      // The parser reports an element as closed before it finds that the end tag has another name.
      if (isWrongEndTag(error)) this.#root?.splitter.found.splice(this.#foundBeforeEndTag);
      throw error;
    }
    if (!this.#isComplete) this.#checkRecordSize(this.#written);
  }

  /** Throws if the reply was incomplete, or a fault. */
  end(): void {
    if (!(this.#isComplete && this.#call.options.lenient)) this.#reader.end();
    if (!this.#root || !this.#body) throw bodyCountError(0);
    if (!this.#isFault) return;
    const { envelope, scope } = this.#root;
    const parts: EnvelopeParts = {
      version: envelopeVersion(envelope),
      envelope,
      header: this.#header,
      body: this.#body,
    };
    this.#call.resolve(parts);
    throw this.#call.faultIn(parts, scope);
  }

  opened(element: XmlElement): void {
    if (this.#isComplete) return;
    this.#root ??= this.#begin(element);
    const { envelope, scope, splitter } = this.#root;
    if (element.attributes.length > 0) this.#isEncoded ||= showsEncoding(element);
    if (element.parent === envelope && element.is(envelope.name.namespace, 'Body')) {
      if (this.#body) throw bodyCountError(2);
      this.#body = element;
      this.#call.checkHeader(this.#header, scope);
    }
    const inBody = this.#body !== undefined && element.parent === this.#body;
    if (inBody) this.#openedInBody(element);
    if (this.#isFault) return;
    const isHeader = element.parent === envelope && element.is(envelope.name.namespace, 'Header');
    if (isHeader) this.#header = element;
    splitter.opened(element, isHeader, inBody && this.#bodyChildren === 1 && !this.#path.absolute ? START : undefined);
  }

  closed(element: XmlElement): boolean {
    if (!this.#root || this.#isComplete) return false;
    const { envelope, splitter } = this.#root;
    this.#isComplete = element === envelope;
    if (this.#isFault) return true;
    if (referenceOf(element) !== undefined) {
      if (this.#isEncoded) this.#refuseReferences();
      this.#firstReference ??= this.#reader.position;
    }
    this.#checkRecordSize(this.#reader.position);
    this.#foundBeforeEndTag = splitter.found.length;
    if (splitter.closed(element)) return true;
    this.#recordStart = this.#reader.position;
    this.#reader.resetNodeCount();
    return false;
  }

  #begin(envelope: XmlElement): { envelope: XmlElement; scope: Scope; splitter: RecordSplitter } {
    const scope = this.#call.scope(envelopeVersion(envelope), this.#exchange);
    return { envelope, scope, splitter: new RecordSplitter(this.#path.steps, this.#path.absolute ? START : 0, scope) };
  }

  #openedInBody(element: XmlElement): void {
    this.#bodyChildren += 1;
    this.#isFault ||= isFault(element);
    if (!this.#isFault && this.#firstReference !== undefined && idOf(element) !== undefined) this.#refuseReferences();
  }

  #refuseReferences(): never {
    if (this.#firstReference !== undefined) this.#root?.splitter.found.splice(0);
    throw new ParseError(
      'The reply uses references (multiRef), whose targets may come last, so it cannot be streamed. Use call().',
    );
  }

  #checkRecordSize(position: number): void {
    if (position - this.#recordStart <= this.#maxRecordSize) return;
    throw new LimitError(
      `One record of the stream is over ${this.#maxRecordSize} characters. Use a path to smaller elements, or raise maxResponseBytes.`,
      { limit: 'maxResponseBytes' },
    );
  }
}

function isWrongEndTag(error: unknown): boolean {
  return error instanceof ParseError && error.message.includes('unexpected close tag');
}
