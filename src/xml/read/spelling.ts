import type { XmlName } from '../tree/names.js';
import { intern, isQualifiedName, MAX_INTERNED_LENGTH } from '../values/names.js';

/** Keeps an endless supply of new names from filling the memory. */
const MAX_REMEMBERED = 10_000;

/**
 * A name as it is written, and what was learnt about it. Replies repeat their names, so these outlast a document.
 * They hold no piece of one.
 */
export class Spelling {
  readonly qualified: string;
  readonly prefix: string;
  readonly localName: string;
  /** Its code units, unless it is too long for the scanner. */
  readonly codes: number[];
  readonly isLegal: boolean;
  readonly isDeclaration: boolean;

  /** Only one that is may be another's guess. */
  isRemembered = false;

  /** What it meant last time, its index among that tree's names, and the table and scope for which that holds. */
  name: XmlName | undefined;
  id = 0;
  table = 0;
  scope = 0;

  /** What came after it last time: its first child, its first attribute, and the next element or attribute. */
  child: Spelling | undefined;
  attribute: Spelling | undefined;
  next: Spelling | undefined;

  constructor(
    written: string,
    readonly isAttribute: boolean,
  ) {
    this.qualified = intern(written);
    const colon = written.indexOf(':');
    this.prefix = colon < 0 ? '' : intern(written.slice(0, colon));
    this.localName = colon < 0 ? this.qualified : intern(written.slice(colon + 1));
    this.codes = new Array(written.length > MAX_INTERNED_LENGTH ? 0 : written.length);
    for (let at = 0; at < this.codes.length; at += 1) this.codes[at] = written.charCodeAt(at);
    this.isLegal = isQualifiedName(written);
    this.isDeclaration = isAttribute && (written === 'xmlns' || (this.prefix === 'xmlns' && this.localName !== ''));
  }
}

const ofElements = new Map<string, Spelling>();
const ofAttributes = new Map<string, Spelling>();
let turnedAway = 0;

export function spellingOf(written: string, isAttribute: boolean): Spelling {
  const known = isAttribute ? ofAttributes : ofElements;
  let spelling = known.get(written);
  if (spelling === undefined) {
    spelling = new Spelling(written, isAttribute);
    // In a flood of names that never come again, remembering each would be most of the work.
    if (known.size >= MAX_REMEMBERED && ++turnedAway % (10 * MAX_REMEMBERED) === 0) forgetAll();
    spelling.isRemembered = known.size < MAX_REMEMBERED && written.length <= MAX_INTERNED_LENGTH;
    if (spelling.isRemembered) known.set(spelling.qualified, spelling);
  }
  return spelling;
}

/** One that is still in use would otherwise hold the chain of all that came after it. */
function forgetAll(): void {
  for (const known of [ofElements, ofAttributes]) {
    for (const spelling of known.values()) spelling.child = spelling.attribute = spelling.next = undefined;
    known.clear();
  }
}
