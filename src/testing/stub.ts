import { ValidationError } from '../common/errors.js';
import { type Answer, checkAnswer } from './answer.js';
import { Matcher, type RequestMatch } from './match.js';
import type { StubRequest } from './request.js';

/** One rule of a `StubHydra`. */
export class Stub {
  /** @internal */
  readonly matcher: Matcher;
  readonly #answers: readonly Answer[];
  readonly #requests: StubRequest[] = [];

  /** @internal */
  constructor(match: string | RequestMatch, answers: readonly Answer[]) {
    this.matcher = new Matcher(match);
    if (answers.length === 0) throw new ValidationError('A stub needs at least one.', { path: 'answer' });
    answers.forEach(checkAnswer);
    this.#answers = answers;
  }

  /** The requests that it answered, in order. */
  get requests(): readonly StubRequest[] {
    return [...this.#requests];
  }

  /** @internal Says what was never asked for, if anything. */
  get unused(): string | undefined {
    const [used, all] = [this.#requests.length, this.#answers.length];
    if (used >= all) return undefined;
    return `${this.matcher}: ${used === 0 ? 'never used' : `${used} of its ${all} answers used`}`;
  }

  /** @internal The next answer of the sequence. The last one repeats. */
  take(request: StubRequest): Answer {
    return this.#answers[Math.min(this.#requests.push(request), this.#answers.length) - 1] as Answer;
  }
}
