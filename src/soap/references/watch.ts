import { ParseError } from '../../common/errors.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import type { SoapVersion } from '../versions.js';
import { contractReferenceOf, idOf, referenceOf, showsEncoding } from './marks.js';

/** For how many characters records are held back after what may be a reference, in case its target follows. */
const WAIT_FOR_TARGET = 1024 * 1024;

/** Follows a streamed reply, and refuses it as soon as it shows references, which only the whole reply can resolve. */
export class ReferenceWatch {
  readonly #version: SoapVersion;
  #isEncoded = false;
  #bodyChildren = 0;
  #bodyChildHasId = false;
  /** Where the first element stood that looks like a reference, in a reply that had not said it is encoded. */
  #firstSuspect: number | undefined;

  constructor(version: SoapVersion) {
    this.#version = version;
  }

  /** Whether the records not yet given may hold a reference, now that `position` characters have been read. */
  doubts(position: number): boolean {
    if (this.#firstSuspect === undefined) return false;
    return this.#usesReferences() || position - this.#firstSuspect < WAIT_FOR_TARGET;
  }

  opened(element: XmlElement, isBodyChild: boolean): void {
    if (isBodyChild) {
      this.#bodyChildren += 1;
      this.#bodyChildHasId ||= idOf(element) !== undefined;
    }
    if (element.tree.hasAttributes(element.index)) this.#isEncoded ||= showsEncoding(element);
    if (this.#firstSuspect !== undefined && this.#usesReferences()) throw refusal('multiRef');
  }

  closed(element: XmlElement, position: number): void {
    if (!element.tree.hasAttributes(element.index)) return;
    if (contractReferenceOf(element) !== undefined) throw refusal('z:Ref');
    if (referenceOf(element, this.#version) === undefined) return;
    if (this.#usesReferences()) throw refusal('multiRef');
    this.#firstSuspect ??= position;
  }

  #usesReferences(): boolean {
    return this.#isEncoded || (this.#bodyChildHasId && this.#bodyChildren > 1);
  }
}

function refusal(kind: string): ParseError {
  return new ParseError(
    `The reply uses references (${kind}), whose targets may stand anywhere in it, so it cannot be streamed. Use call().`,
  );
}
