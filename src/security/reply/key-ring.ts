import type { KeyObject } from 'node:crypto';
import type { SecurityError } from '../../common/errors.js';
import { idsOf, listedIds } from '../../soap/encrypted.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { DS_NS, WSSE_NS, XENC_NS } from '../standards/namespaces.js';
import { tooCostly } from './errors.js';
import { orRefusal } from './signature.js';
import { readWrappedKey, unwrap, type WrappedKey } from './wrapped-key.js';

/** Each costs an RSA operation before anything is known of the sender. */
const MAX_KEYS = 256;
/** Each is tried on the whole part. */
const MAX_KEYS_OF_PART = 16;

/** The keys that one reply carries. They are remembered, because verifying removes them from it. */
export class KeyRing {
  /** By their ciphertext, so that each is unwrapped once. */
  readonly #unwrapped = new Map<string, Buffer[] | SecurityError>();
  /** The keys of the Security headers: by their own Id, and by the Ids of the parts that they list. */
  readonly #byId = new Map<string, Set<WrappedKey>>();
  readonly #inHeader = new Map<string, WrappedKey>();

  constructor(
    private readonly privateKeys: readonly KeyObject[],
    private readonly cipherValueOf: (element: XmlElement) => Uint8Array | undefined,
  ) {}

  add(element: XmlElement): void {
    const read = readWrappedKey(element, this.cipherValueOf(element));
    const key = this.#inHeader.get(fingerprintOf(read)) ?? read;
    this.#inHeader.set(fingerprintOf(key), key);
    if (this.#inHeader.size > MAX_KEYS) throw tooManyKeys();
    for (const id of [...idsOf(element), ...listedIds(element)])
      this.#byId.set(id, (this.#byId.get(id) ?? new Set()).add(key));
  }

  /** The keys that an EncryptedData holds, points to or is listed by, and failing those all of the header's. */
  candidatesFor(data: XmlElement, ids: readonly string[]): WrappedKey[] {
    const hints = data.child(DS_NS, 'KeyInfo')?.elements() ?? [];
    const own = hints.filter((hint) => hint.is(XENC_NS, 'EncryptedKey'));
    const links = hints.flatMap((hint) => (hint.child(WSSE_NS, 'Reference') ?? hint).attribute('URI')?.slice(1) ?? []);
    const named = [
      ...own.map((element) => readWrappedKey(element, this.cipherValueOf(element))),
      ...new Set([...links, ...ids].flatMap((id) => [...(this.#byId.get(id) ?? [])])),
    ];
    const candidates = named.length > 0 ? named : [...this.#inHeader.values()];
    if (candidates.length > MAX_KEYS_OF_PART) throw tooCostly(`one part has over ${MAX_KEYS_OF_PART} keys`);
    return candidates;
  }

  /** What a wrapped key may hold, which is nothing if it is for another recipient. Or why it cannot be tried. */
  open(wrapped: WrappedKey): Buffer[] | SecurityError {
    const name = fingerprintOf(wrapped);
    if (!this.#unwrapped.has(name) && this.#unwrapped.size >= MAX_KEYS) throw tooManyKeys();
    const keys =
      this.#unwrapped.get(name) ?? orRefusal(() => this.privateKeys.flatMap((key) => unwrap(wrapped, key) ?? []));
    this.#unwrapped.set(name, keys);
    return keys;
  }
}

function fingerprintOf({ value }: WrappedKey): string {
  return Buffer.from(value?.subarray(0, 64) ?? []).toString('base64');
}

function tooManyKeys(): SecurityError {
  return tooCostly(`it has over ${MAX_KEYS} encrypted keys`);
}
