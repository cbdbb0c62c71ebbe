import { isUint8Array } from 'node:util/types';
import type { Awaitable } from '../common/awaitable.js';
import { TimeoutError, TransportError, ValidationError } from '../common/errors.js';
import { refuseUnknown } from '../common/option-names.js';
import type { TransportResponse } from '../hydra/options/transport.js';
import { type FaultOptions, writeFault, writeResult } from './envelopes.js';
import { type FixtureOptions, respondWithFixture } from './fixture.js';
import type { StubRequest } from './request.js';
import { type AnswerOptions, type Occasion, PreparedAnswer, respond } from './response.js';

/** The longest time that a timer takes. */
const FOR_EVER = 2 ** 31 - 1;
const FILE_NAME = /^[\w./\\:-]{1,250}\.xml$/;

/** A body as text or bytes, what a helper of `answer` gives, or a function from the request to any of these. */
export type Answer = string | Uint8Array | PreparedAnswer | ((request: StubRequest) => Awaitable<Answer>);

/** The ways to answer a request. */
export interface AnswerHelpers {
  /** A file's bytes. A relative name starts at the hydra's `fixtures`. */
  fixture(file: string | URL, options?: FixtureOptions): PreparedAnswer;
  /** A body with a status or headers of its own. */
  text(body: string | Uint8Array, options?: AnswerOptions): PreparedAnswer;
  /** An XML-RPC result; for a WSDL client what `invoke` gives; or else the content of SOAP's `<OperationResponse>`. */
  result(value?: unknown, options?: AnswerOptions): PreparedAnswer;
  /** A fault, in the protocol and SOAP version of the request. */
  fault(code: string | number, reason: string, options?: FaultOptions): PreparedAnswer;
  /** An HTTP status with no body. */
  status(status: number, headers?: AnswerOptions['headers']): PreparedAnswer;
  /** Another answer, after so many milliseconds. The call's `timeout` and `signal` cut the wait short. */
  delay(milliseconds: number, answer: Answer): PreparedAnswer;
  /** A `TimeoutError` after the request was sent, without the wait. */
  timeout(): PreparedAnswer;
  /** A connection that breaks after the request was sent, so that only an idempotent call is retried. */
  drop(): PreparedAnswer;
  /** A connection that never opens, so that any call is retried. */
  refuse(): PreparedAnswer;
}

export function checkAnswer(given: Answer): void {
  if (typeof given === 'string' && FILE_NAME.test(given)) {
    throw new ValidationError('This looks like a file name. Use answer.fixture(name), or answer.text(text).', {
      path: 'answer',
    });
  }
  if (typeof given === 'string' || typeof given === 'function') return;
  if (isUint8Array(given) || given instanceof PreparedAnswer) return;
  throw new ValidationError('Expected text, bytes, a function, or a helper such as answer.result(value).', {
    path: 'answer',
  });
}

export async function give(given: Answer, occasion: Occasion): Promise<TransportResponse> {
  checkAnswer(given);
  if (typeof given === 'function') return give(await given(occasion.request), occasion);
  return given instanceof PreparedAnswer ? given.make(occasion) : respond(given, occasion.request);
}

function failure(make: (subject: string) => Error): PreparedAnswer {
  return new PreparedAnswer(({ request }) => Promise.reject(make(request.operation ?? request.method)));
}

/** The ways to answer a request: a fixture, a result, a fault, a status, a delay, or a failure of the network. */
export const answer: AnswerHelpers = {
  fixture(file, options) {
    refuseUnknown(options, ['status', 'headers', 'encoding'], 'answer.fixture');
    return new PreparedAnswer((occasion) => respondWithFixture(file, occasion, options));
  },
  text(body, options) {
    refuseUnknown(options, ['status', 'headers'], 'answer.text');
    return new PreparedAnswer(({ request }) => respond(body, request, options));
  },
  result(value, options) {
    refuseUnknown(options, ['status', 'headers'], 'answer.result');
    return new PreparedAnswer(({ request }) => {
      const text = writeResult(value, request);
      return respond(text, request, { status: text === '' ? 202 : 200, ...options });
    });
  },
  fault(code, reason, options = {}) {
    if (typeof reason !== 'string')
      throw new ValidationError('Expected a code, then a reason.', { path: 'answer.fault' });
    refuseUnknown(options, ['detail', 'subcodes', 'actor', 'status'], 'answer.fault');
    return new PreparedAnswer(({ request }) => {
      const { text, status } = writeFault(code, reason, options, request);
      return respond(text, request, { status });
    });
  },
  status: (status, headers) => new PreparedAnswer(({ request }) => respond('', request, { status, headers })),
  delay: (milliseconds, later) =>
    new PreparedAnswer(async (occasion) => {
      await wait(Math.min(milliseconds, FOR_EVER), occasion.signal);
      return give(later, occasion);
    }),
  timeout: () => failure((subject) => new TimeoutError(`${subject} timed out, as its stub says.`)),
  drop: () =>
    failure(
      (subject) => new TransportError(`${subject} failed: its stub dropped the connection.`, { code: 'ECONNRESET' }),
    ),
  refuse: () =>
    failure(
      (subject) => new TransportError(`${subject} failed: its stub refused the connection.`, { code: 'ECONNREFUSED' }),
    ),
};

/** With the global timer, which a test runner's fake timers replace. */
function wait(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    // Under fake timers even a wait of no length would need the clock to be moved.
    if (milliseconds <= 0) return resolve();
    const timer = setTimeout(resolve, milliseconds);
    signal.addEventListener('abort', () => {
      clearTimeout(timer);
      reject(signal.reason);
    });
  });
}
