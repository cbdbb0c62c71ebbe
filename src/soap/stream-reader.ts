import { type Awaitable, abandon } from '../common/awaitable.js';
import { LimitError, ParseError } from '../common/errors.js';
import { DEFAULT_MAX_RESPONSE_BYTES } from '../hydra/options/options.js';
import type { Scope } from '../mapping/scope.js';
import type { Answered } from '../service/call.js';
import { START } from '../xml/path/match.js';
import { type Found, RecordSplitter } from '../xml/path/splitter.js';
import type { SimplePath } from '../xml/path/steps.js';
import { rootTagPattern } from '../xml/read/noise.js';
import type { ReadListener } from '../xml/read/reader.js';
import { RecordReader } from '../xml/read/records.js';
import type { XmlElement } from '../xml/tree/tree.js';
import type { SoapCall } from './call.js';
import { isEncrypted, refuseEncryptedHeader, stillEncrypted } from './encrypted.js';
import { bodyCountError, type EnvelopeParts, envelopeVersion, isFault } from './parts.js';
import { ReferenceWatch } from './references/watch.js';

/** Of the Body's children, among which a fault may be. */
const PAYLOAD_DEPTH = 3;
const ENVELOPE_TAG = rootTagPattern('Envelope');

/** What is known once the root element has opened. */
interface Root {
  readonly envelope: XmlElement;
  readonly scope: Scope;
  readonly splitter: RecordSplitter;
  readonly references: ReferenceWatch;
}

/** Reads an envelope piece by piece, keeping only its Header, a fault, and the records that a path finds. */
export class EnvelopeStreamReader implements ReadListener {
  readonly #call: SoapCall;
  readonly #path: SimplePath;
  readonly #exchange: Answered;
  readonly #reader: RecordReader;
  readonly #maxRecordSize: number;
  #root: Root | undefined;
  #header: XmlElement | undefined;
  #body: XmlElement | undefined;
  /** Settles when the plugins have judged the Header. Unset unless one of them is still at it. */
  pendingCheck: Promise<void> | undefined;
  #isInBody = false;
  #bodyChildren = 0;
  #isFault = false;
  #written = 0;
  /** Where the envelope ended. */
  #end = Number.POSITIVE_INFINITY;
  /** The end of what a lenient reader has skipped after the envelope. */
  #trailing = '';
  /** Where the text that is being kept began. */
  #recordStart = 0;
  /** How many results there were before the latest end tag. */
  #foundBeforeEndTag = 0;

  constructor(call: SoapCall, path: SimplePath, exchange: Answered) {
    this.#call = call;
    this.#path = path;
    this.#exchange = exchange;
    this.#reader = new RecordReader(call.options, this, PAYLOAD_DEPTH + 1);
    this.#maxRecordSize = call.effective.maxResponseBytes ?? DEFAULT_MAX_RESPONSE_BYTES;
  }

  get scope(): Scope | undefined {
    return this.#root?.scope;
  }

  get #isComplete(): boolean {
    return this.#end <= this.#written;
  }

  /** The results that are complete so far. Each is given once. */
  take(): Found[] {
    if (!this.#root || this.#isFault || this.pendingCheck) return [];
    const { splitter, references } = this.#root;
    if (this.#isComplete) return splitter.found.splice(0);
    // Results in the Header wait until it has been checked, and the reply is known to be no fault.
    return this.#bodyChildren === 0 || references.doubts(this.#written) ? [] : splitter.found.splice(0);
  }

  write(text: string): void {
    this.#written += text.length;
    if (!(this.#isComplete && this.#call.options.lenient)) this.#read(text);
    if (!this.#isComplete) this.#checkRecordSize(this.#written);
    else if (this.#call.options.lenient) this.#skipTrailing(text);
  }

  /** Throws if the reply was incomplete, or a fault. */
  end(): Awaitable<void> {
    if (!(this.#isComplete && this.#call.options.lenient)) this.#reader.end();
    if (!this.#root || !this.#body) throw bodyCountError(0);
    if (!this.#isFault) return;
    const { scope } = this.#root;
    const envelope = this.#body.parent as XmlElement;
    const parts: EnvelopeParts = {
      version: envelopeVersion(envelope),
      envelope,
      header: this.#header,
      body: this.#body,
    };
    this.#call.resolve(parts);
    return this.#call.throwFault(parts, scope);
  }

  opened(element: XmlElement, depth: number): void {
    if (this.#isComplete) return;
    this.#root ??= this.#begin(element);
    const { envelope, scope, splitter, references } = this.#root;
    if (depth === 2) this.#isInBody = element.is(envelope.name.namespace, 'Body');
    if (depth === 2 && this.#isInBody) {
      if (this.#body) throw bodyCountError(2);
      this.#body = element;
      refuseEncryptedHeader(this.#header);
      const check = this.#call.checkHeader(this.#header, scope);
      if (check)
        this.pendingCheck = abandon(
          check.then(() => {
            this.pendingCheck = undefined;
          }),
        );
    }
    const inBody = depth === PAYLOAD_DEPTH && this.#isInBody;
    if (inBody) this.#openedInBody(element);
    if (this.#isFault) return;
    references.opened(element, inBody);
    if (this.#isInBody && depth > 2) this.#call.watcher?.opened(element, depth - 2, scope);
    const isHeader = depth === 2 && element.is(envelope.name.namespace, 'Header');
    if (isHeader) this.#header = element;
    splitter.opened(element, isHeader, inBody && this.#bodyChildren === 1 && !this.#path.absolute ? START : undefined);
  }

  closed(element: XmlElement, depth: number): boolean {
    if (!this.#root || this.#isComplete) return false;
    const { scope, splitter, references } = this.#root;
    if (depth === 1) this.#end = this.#reader.position;
    if (this.#isFault) return true;
    references.closed(element, this.#reader.position);
    if (this.#isInBody && depth > 2) this.#call.watcher?.closed(element, depth - 2, scope);
    this.#checkRecordSize(this.#reader.position);
    this.#foundBeforeEndTag = splitter.found.length;
    if (splitter.closed(element)) return true;
    this.#recordStart = this.#reader.position;
    return false;
  }

  #read(text: string): void {
    try {
      this.#reader.write(text);
    } catch (error) {
      if (this.#isComplete && this.#call.options.lenient && !isWrongEndTag(error)) return;
      // The parser reports an element as closed before it finds that the end tag has another name.
      if (isWrongEndTag(error)) this.#root?.splitter.found.splice(this.#foundBeforeEndTag);
      throw error;
    }
  }

  /** A second envelope is no noise: the first may be the request, which the server printed while debugging. */
  #skipTrailing(text: string): void {
    const unread = Math.min(text.length, this.#written - this.#end);
    this.#trailing = this.#trailing.slice(-100) + text.slice(text.length - unread);
    if (!ENVELOPE_TAG.test(this.#trailing)) return;
    this.#root?.splitter.found.splice(0);
    throw new ParseError(
      'The reply holds a second envelope after the first. Choose one in an ingress plugin, with call().',
    );
  }

  #begin(envelope: XmlElement): Root {
    const version = envelopeVersion(envelope);
    const scope = this.#call.scope(version, this.#exchange);
    const splitter = new RecordSplitter(this.#path.steps, this.#path.absolute ? START : 0, scope);
    return { envelope, scope, splitter, references: new ReferenceWatch(version) };
  }

  #openedInBody(element: XmlElement): void {
    this.#bodyChildren += 1;
    if (isEncrypted(element.name)) throw stillEncrypted();
    this.#isFault ||= isFault(element);
    // The reader may have gone on in another tree since the Body opened.
    this.#body = element.parent;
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
