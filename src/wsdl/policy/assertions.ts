import { brief } from '../../common/brief.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import type { Assertion } from './expressions.js';

const FEATURES: readonly (readonly [name: RegExp, words: string])[] = [
  [/^(?:SecureConversation|SecurityContext)Token$/, 'WS-SecureConversation'],
  [/^IssuedToken$/, 'an issued token (WS-Trust)'],
  [/^SamlToken$/, 'a SAML token'],
  [/^KerberosToken$/, 'a Kerberos token'],
  [/^(?:Spnego|Ssl)ContextToken$/, 'a negotiated token (WS-Trust)'],
  [/^Require\w*DerivedKeys$/, 'derived keys'],
  [/^RMAssertion$/, 'WS-ReliableMessaging'],
  [/^BinaryEncoding$/, "WCF's binary encoding"],
  [/^Policy$/, 'a policy that is too large to work out'],
];

/** Assertions that are being read. It remembers which were taken, so that none is passed over in silence. */
export class Assertions {
  readonly #all: readonly Assertion[];
  readonly #taken = new Set<Assertion>();
  readonly #lacks: Set<string>;

  /** `name` and `node` are those of the assertion that these are nested in. */
  constructor(
    all: readonly Assertion[],
    readonly name = '',
    readonly node?: XmlElement,
    lacks = new Set<string>(),
  ) {
    this.#all = all;
    this.#lacks = lacks;
    // What could not be worked out may stand at any depth.
    this.refuse(/^(?:#|Policy$)/);
  }

  static none(): Assertions {
    return new Assertions([]);
  }

  /** What is nested in each assertion of this name. */
  takeAll(wanted: string | RegExp): Assertions[] {
    return this.#mark(wanted).map(({ nested, name, node }) => new Assertions(nested, name, node, this.#lacks));
  }

  take(wanted: string | RegExp): Assertions | undefined {
    return this.takeAll(wanted)[0];
  }

  has(wanted: string | RegExp): true | undefined {
    return this.#mark(wanted).length > 0 || undefined;
  }

  /** Counts those of this name that were not taken as unsupported. */
  refuse(unwanted: RegExp): void {
    const left = this.#all.filter((assertion) => !this.#taken.has(assertion) && unwanted.test(assertion.name));
    for (const { name } of left) {
      const words = FEATURES.find(([pattern]) => pattern.test(name))?.[1];
      const isReference = name.startsWith('#');
      this.lack(words ?? (isReference ? `the missing policy ${brief(name.slice(1))}` : `the assertion ${brief(name)}`));
    }
  }

  lack(words: string): void {
    this.#lacks.add(words);
  }

  /** All that was found to be unsupported, at any depth. */
  lacks(): string[] | undefined {
    return this.#lacks.size > 0 ? [...this.#lacks] : undefined;
  }

  #mark(wanted: string | RegExp): Assertion[] {
    const found = this.#all.filter(({ name }) => (typeof wanted === 'string' ? name === wanted : wanted.test(name)));
    for (const assertion of found) this.#taken.add(assertion);
    return found;
  }
}
