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

/** What tells a hidden value from others of its name. */
export interface Mark {
  readonly name: string;
  /** That of the value, and that of its stand-in if a recorded reply handed it out. */
  readonly fingerprints: readonly string[];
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
  /** The credentials in which its request differed from the first one. */
  readonly marks: readonly Mark[];
  /** The parts of a multipart body, which is then itself empty. */
  readonly parts: readonly RecordedEntity[];
}

/** One file: a request, and the response that it got each time. */
export interface Recording {
  readonly version: 1 | 2;
  readonly request: RecordedRequest;
  /** The request's hidden values that may say which record it asks for. */
  readonly marks: readonly Mark[];
  readonly responses: readonly RecordedResponse[];
}
