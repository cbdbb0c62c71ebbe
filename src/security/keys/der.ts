// As much of DER as it takes to name a certificate and to reshape an ECDSA signature. Node has checked the former.

export const SEQUENCE = 0x30;

/** One value of a DER encoding. */
export interface DerValue {
  readonly tag: number;
  readonly content: Buffer;
  /** With its tag and length. */
  readonly encoded: Buffer;
}

/** The values that stand side by side in these bytes. Throws a `RangeError` if a length is cut off. */
function readDer(bytes: Buffer): DerValue[] {
  const values: DerValue[] = [];
  for (let at = 0; at < bytes.length; ) {
    const first = bytes.readUInt8(at + 1);
    const lengthBytes = first < 0x80 ? 0 : first - 0x80;
    const start = at + 2 + lengthBytes;
    const end = start + (first < 0x80 ? first : bytes.readUIntBE(at + 2, lengthBytes));
    values.push({ tag: bytes.readUInt8(at), content: bytes.subarray(start, end), encoded: bytes.subarray(at, end) });
    at = end;
  }
  return values;
}

/** What a constructed value holds, or the one that these bytes encode. */
export function inside(value: DerValue | Buffer | undefined): DerValue[] {
  const outer = Buffer.isBuffer(value) ? readDer(value)[0] : value;
  return outer ? readDer(outer.content) : [];
}

export function dottedOid(oid: DerValue | undefined): string {
  const arcs: bigint[] = [];
  let arc = 0n;
  for (const byte of oid?.content ?? []) {
    arc = (arc << 7n) | BigInt(byte & 0x7f);
    if (byte >= 0x80) continue;
    arcs.push(arc);
    arc = 0n;
  }
  const [both = 0n, ...rest] = arcs;
  const first = both < 80n ? both / 40n : 2n;
  return [first, both - first * 40n, ...rest].join('.');
}

export function writeSequence(items: readonly Buffer[]): Buffer {
  const content = Buffer.concat(items);
  const digits: number[] = [];
  for (let rest = content.length; rest > 0; rest >>= 8) digits.unshift(rest & 0xff);
  const length = content.length < 0x80 ? [content.length] : [0x80 + digits.length, ...digits];
  return Buffer.concat([Buffer.from([SEQUENCE, ...length]), content]);
}
