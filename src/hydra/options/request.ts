import type { BodyChunks } from '../messages/body.js';
import type { Fields } from '../messages/fields.js';
import type { PartValue } from '../messages/multipart.js';
import type { RequestOptions } from './options.js';

/** The settings of one plain HTTP request. Give at most one of `body`, `json`, `form` and `multipart`. */
export interface HttpRequestOptions extends RequestOptions {
  /** Default: `GET`, or `POST` when there is a body. */
  readonly method?: string | undefined;
  /** Parameters to add to the URL's own. Default: none. */
  readonly query?: Fields | undefined;
  /**
   * Text, bytes or a stream. A stream is sent only once; give a function that opens it, so that it can be sent again
   * for a retry, a redirect or authentication. Default: none.
   */
  readonly body?: string | Uint8Array | Blob | BodyChunks | (() => BodyChunks) | undefined;
  /** A value to send as `application/json`. Default: none. */
  readonly json?: unknown;
  /** Fields to send as `application/x-www-form-urlencoded`. Default: none. */
  readonly form?: Fields | undefined;
  /** Fields and files to send as `multipart/form-data`. Default: none. */
  readonly multipart?: FormData | Readonly<Record<string, PartValue | readonly PartValue[]>> | undefined;
  /** The label that statistics group the request under. Default: none. */
  readonly operation?: string | undefined;
  /**
   * For an address that a document named, rather than the user: it gets no `auth`, cookies or client certificate.
   * @internal
   */
  readonly foreign?: boolean | undefined;
}
