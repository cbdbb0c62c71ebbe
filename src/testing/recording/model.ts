/** A request as far as it counts in matching: without secrets, and without what changes from run to run. */
export interface RecordedRequest {
  readonly method: string;
  readonly url: string;
  readonly operation: string | undefined;
  readonly action: string | undefined;
  readonly text: string;
  /** A SHA-256 digest of each attachment, and of a body that is not text. */
  readonly digests: readonly string[];
}

/** Text with the encoding that turns it back into the bytes that came, or those bytes. */
export type RecordedBody = { readonly text: string; readonly encoding: string } | { readonly bytes: Uint8Array };

export type HeaderList = readonly (readonly [name: string, value: string])[];

/** A response's headers and content, or those of one of its MIME parts. */
export interface RecordedEntity {
  readonly headers: HeaderList;
  readonly body: RecordedBody;
}

export interface RecordedResponse extends RecordedEntity {
  readonly status: number;
  /** The step of HTTP authentication that the request was at, such as `digest`. */
  readonly auth: string | undefined;
  /** The parts of a multipart body, which is then itself empty. */
  readonly parts: readonly RecordedEntity[];
}

/** One file: a request, and the response that it got each time. */
export interface Recording {
  readonly request: RecordedRequest;
  readonly responses: readonly RecordedResponse[];
}
