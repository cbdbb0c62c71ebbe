import type { StubRequest } from '../request.js';
import type { Hidden } from './hidden.js';
import type { RecordedRequest } from './model.js';

/** A request in the form that is stored and matched. */
export interface Cue {
  readonly request: StubRequest;
  readonly recorded: RecordedRequest;
  /** Equal for requests that differ at most in what is hidden or ignored. */
  readonly key: string;
  /** The hidden values that may say which record is asked for. */
  readonly subjects: readonly Hidden[];
  /** The hidden values that say who asks. */
  readonly credentials: readonly Hidden[];
  /** The step of HTTP authentication that the request is at. */
  readonly step: string | undefined;
}
