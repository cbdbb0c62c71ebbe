import { createHash, type KeyObject } from 'node:crypto';
import { SecurityError } from '../../common/errors.js';
import { hasRedaction } from '../../common/secrets.js';
import { attachmentFinder } from '../../soap/mime/read.js';
import type { IncomingSoapMessage } from '../../soap/plugin.js';
import { isReplayed } from '../../soap/replay.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { base64Pieces } from '../standards/base64.js';
import { canonicalize, canonicalText } from '../standards/canonical.js';
import { DS_NS, WSSE_NS } from '../standards/namespaces.js';
import { rearranged } from './errors.js';
import { missingPart, SignedIds } from './ids.js';
import { checkPlaces } from './places.js';
import { orRefusal, type Reference, readSignature, type Signature } from './signature.js';
import type { Includes, SignedReply } from './signed-reply.js';

/** Each costs a public-key operation before anything is known of the sender. */
const MAX_SIGNATURES = 8;

/** Whose signatures count, and what needs none. */
export interface Trust {
  readonly keys: readonly KeyObject[];
  readonly allowSha1: boolean;
  /** Whether header blocks are taken as they come. */
  readonly unsignedHeaders: boolean;
}

/** The parts of a reply that a trusted key has signed. */
export interface Proof {
  readonly signed: ReadonlySet<XmlElement>;
  /** The attachments that were digested in the places of their `xop:Include`s. */
  readonly includes: Includes;
}

type Finder = (href: string) => Uint8Array | undefined;

/**
 * The signatures that a trusted key has made. The others, such as a gateway's, need not even be legible, but it throws
 * if there are only those.
 */
export function trustedSignatures({ tokens }: SignedReply, trust: Trust): Signature[] {
  const signatures = tokens.filter((token) => token.is(DS_NS, 'Signature'));
  if (signatures.length > MAX_SIGNATURES) throw rearranged(`it has ${signatures.length} signatures`);
  const read = signatures.map((each) => orRefusal(() => readSignature(each, trust.keys, trust.allowSha1)));
  const authentic = read.filter((each): each is Signature => each !== undefined && !(each instanceof SecurityError));
  if (authentic.length > 0 || signatures.length === 0) return authentic;
  throw (
    read.find((each) => each instanceof SecurityError) ??
    new SecurityError(
      "The reply's signature was altered, or made with another key. Check that verify() has the server's current signing certificate.",
    )
  );
}

/** Checks the one signature that covers the Body, or gives `undefined` if there are none at all. */
export function prove(
  reply: SignedReply,
  signatures: readonly Signature[],
  message: IncomingSoapMessage,
  trust: Trust,
): Proof | undefined {
  if (signatures.length === 0) return undefined;
  const ids = new SignedIds(reply.parts);
  const references = referencesWithBody(signatures, (id) => ids.find(id) === reply.parts.body);
  const direct = references.filter(({ isIndirect }) => !isIndirect);
  const signed = new Set(direct.flatMap(({ id }) => ids.find(id) ?? []));
  for (const { id } of direct) ids.refuseTwins(id, signed);
  checkPlaces(reply.parts, signed, message, trust.unsignedHeaders);
  for (const reference of references) if (reference.isIndirect) checkToken(reference, ids);

  const isExcused = (element: XmlElement): boolean =>
    isReplayed(message.response) && hasRedaction(reply.sourceOf(element));
  const check = (includes: Includes, find: Finder): Proof => {
    checkDigests(direct, ids, (element, reference) => hasDigest(element, reference, find) || isExcused(element));
    return { signed, includes };
  };
  const asWritten = (): Proof => check(new Map(), () => undefined);
  const { attachments } = message;
  if (attachments.length === 0) return asWritten();
  const inlined = orRefusal(() => check(reply.includesOf(attachments), attachmentFinder(attachments)));
  if (!(inlined instanceof SecurityError)) return inlined;
  // Some servers sign the xop:Include itself. The envelope is then sound, and the attachments are unsigned.
  const literal = orRefusal(asWritten);
  if (literal instanceof SecurityError) throw inlined;
  return literal;
}

/** Adding up several signatures would let two replies be spliced. */
function referencesWithBody(signatures: readonly Signature[], isBody: (id: string) => boolean): readonly Reference[] {
  const main = signatures.find(({ references }) => references.some(({ id, isIndirect }) => !isIndirect && isBody(id)));
  if (main) return main.references;
  const [unreadable] = signatures.flatMap((signature) => signature.unreadable);
  throw unreadable ?? new SecurityError('The reply was rearranged, or its Body is not signed.');
}

/** The Body comes before the parts inside it, so that only content which is known to be signed is searched. */
function checkDigests(
  references: readonly Reference[],
  ids: SignedIds,
  matches: (element: XmlElement, reference: Reference) => boolean,
): void {
  const check = (reference: Reference, candidates: readonly XmlElement[]): void => {
    if (!candidates[0]) throw missingPart(reference.id);
    if (!candidates.some((element) => matches(element, reference))) throw altered(candidates[0]);
  };
  const inner: Reference[] = [];
  for (const reference of references) {
    const element = ids.find(reference.id);
    if (element) check(reference, [element]);
    else inner.push(reference);
  }
  const inBody = ids.findInBody(inner.map(({ id }) => id));
  for (const reference of inner) check(reference, inBody.get(reference.id) ?? []);
}

function hasDigest(element: XmlElement, { hash, canonicalization, digest }: Reference, find: Finder): boolean {
  const sum = createHash(hash);
  canonicalize(element, canonicalization, {
    update: (text) => sum.update(text),
    include(href) {
      const bytes = find(href);
      for (const piece of bytes ? base64Pieces(bytes) : []) sum.update(piece, 'latin1');
      return bytes !== undefined;
    },
  });
  return sum.digest().equals(digest);
}

/**
 * The STR transform (WS-Security 1.1, 8.3). A certificate that is only named is not in the reply, so nothing can have
 * happened to it. A token counts as unsigned either way: it is never used, and never shown.
 */
function checkToken({ id, hash, canonicalization, digest }: Reference, ids: SignedIds): void {
  const pointer = ids.find(id);
  if (!pointer) throw missingPart(id);
  if (!pointer.is(WSSE_NS, 'SecurityTokenReference')) throw altered(pointer);
  const tokenId = pointer
    .child(WSSE_NS, 'Reference')
    ?.attribute('URI')
    ?.match(/^#(.+)/)?.[1];
  if (tokenId === undefined) return;
  const token = ids.find(tokenId);
  if (!token) throw missingPart(tokenId);
  // The transform wants the default namespace declared even when it is empty, and stacks differ on which it is.
  const texts = [canonicalization.prefixes ?? [], ['#default']].map((prefixes) =>
    canonicalText(token, { ...canonicalization, prefixes }),
  );
  const spellings = texts.flatMap((text) => [text, text.replace(/^<[^\s>]+/, '$& xmlns=""')]);
  if (!spellings.some((text) => createHash(hash).update(text).digest().equals(digest))) throw altered(token);
}

function altered({ name }: XmlElement): SecurityError {
  return new SecurityError(`The reply was altered: its ${name.localName} is not the one that was signed.`);
}
