/** A body that is produced while it is sent, afresh for each attempt. */
export interface StreamedBody {
  /** Its size in bytes. Without one it is sent in chunked encoding. */
  readonly length?: number | undefined;
  /** True when it can be read only once, so that it is never sent again. */
  readonly once?: boolean | undefined;
  open(): AsyncIterable<Uint8Array>;
}

/** What one attempt sends. */
export interface Message {
  /** Lower-case names. They win over the hydra's default headers. */
  readonly headers: Record<string, string>;
  readonly body?: string | Uint8Array | StreamedBody | undefined;
}

export function isStreamed(body: Message['body']): body is StreamedBody {
  return typeof body === 'object' && 'open' in body;
}

export function isRepeatable(body: Message['body']): boolean {
  return !(isStreamed(body) && body.once);
}

/** Who is asking, as far as that can change between the making of a call and its sending. */
export interface Identity {
  /** What the job says of its message. `undefined` when the reply must not be shared. */
  message: string | undefined;
  token: string | undefined;
  cookies: string | undefined;
}

const copies = new WeakMap<Uint8Array, WeakRef<Buffer>>();

/** The bytes as they are now. A thousand queued calls that send the same bytes hold one copy. */
export function snapshotBytes(bytes: Uint8Array): Buffer {
  const known = copies.get(bytes)?.deref();
  if (known?.equals(bytes)) return known;
  const copy = Buffer.from(bytes);
  copies.set(bytes, new WeakRef(copy));
  return copy;
}
