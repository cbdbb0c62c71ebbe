import { type Logger, warnOnce } from '../../common/logging.js';
import type { Cue } from './cue.js';
import type { Stored } from './folder.js';
import { type Hidden, type HiddenValues, identityOf } from './hidden.js';
import type { RecordedResponse } from './model.js';
import type { Shelf } from './shelf.js';

/** No recording can be trusted to be the request's own. */
export interface Clash {
  readonly clash: string;
}

/** The responses that one set of credentials got. */
interface Run {
  readonly responses: RecordedResponse[];
  /** The credentials for which it is being replayed. */
  taker?: string;
  played: number;
}

/** Chooses the recorded response for each request. */
export class Player {
  /** For each recording, the hidden values that it has answered for, and whether they were all its own. */
  readonly #answered = new Map<string, { readonly subjects: Set<string>; borrowed: readonly Hidden[] }>();
  readonly #runs = new Map<string, Run[]>();

  constructor(
    private readonly shelf: Shelf,
    private readonly hidden: HiddenValues,
    private readonly logger: Logger | undefined,
  ) {}

  /** The recordings that were made with the request's own hidden values. */
  own(cue: Cue): Stored[] {
    return this.shelf.withKey(cue).filter((stored) => this.#misfits(cue, stored).length === 0);
  }

  /**
   * The request's responses in turn; the last one repeats. With `mayBorrow`, a token that is not the recorded one is
   * taken for another machine's credential, for as long as nothing shows that it names a record.
   */
  play(cue: Cue, mayBorrow: boolean): RecordedResponse | Clash | undefined {
    const own = this.own(cue);
    const old = own.length === 0 ? (this.shelf.ofVersion1(cue) ?? this.#inOutline(cue)) : undefined;
    if (old) return this.#playVersion1(cue, old);
    const candidates = own.length > 0 || !mayBorrow ? own : this.#borrowable(cue);
    const stored = candidates.at(-1);
    if (!stored) return undefined;
    const differing = this.#differing(cue, candidates);
    const borrowed = this.#misfits(cue, stored);
    const answered = this.#noteAnswer(cue, stored, borrowed);
    if (differing.length > 0) return clash(differing, candidates);
    if (answered.borrowed.length > 0 && answered.subjects.size > 1) return clash(answered.borrowed, [stored]);
    if (borrowed.length > 0) this.#warn(stored, `was recorded with another ${namesOf(borrowed)}. ${advice(borrowed)}`);
    return this.#next(cue, stored);
  }

  #inOutline(cue: Cue): Stored | undefined {
    const stored = this.shelf.inOutline(cue);
    const problem = 'differs from its request in namespaces, types, leading zeros or added header blocks';
    if (stored) this.#warn(stored, `${problem}. To record it anew, run with SOAP_HYDRA_RECORD=all.`);
    return stored;
  }

  /** Such a file does not say which hidden values it was made with. */
  #playVersion1(cue: Cue, stored: Stored): RecordedResponse | undefined {
    if (this.#noteAnswer(cue, stored, []).subjects.size > stored.responses.length) {
      const problem = `answers requests that differ in the hidden ${namesOf(cue.subjects)}`;
      this.#warn(stored, `${problem}. To tell them apart, run with SOAP_HYDRA_RECORD=all.`);
    }
    return this.#next(cue, stored);
  }

  #misfits({ subjects }: Cue, { marks }: Stored): Hidden[] {
    return subjects.filter((subject) => this.hidden.fits(subject, marks) === false);
  }

  /** Those that differ from the request in the fewest tokens, and in no key. */
  #borrowable(cue: Cue): Stored[] {
    const distance = (stored: Stored) =>
      this.#misfits(cue, stored).reduce((sum, { kind }) => sum + (kind === 'key' ? Number.POSITIVE_INFINITY : 1), 0);
    const all = this.shelf.withKey(cue);
    const least = all.reduce((best, stored) => Math.min(best, distance(stored)), Number.MAX_VALUE);
    return all.filter((stored) => distance(stored) === least);
  }

  /** The request's hidden values in which the recordings differ from each other. */
  #differing({ subjects }: Cue, candidates: readonly Stored[]): Hidden[] {
    const recorded = ({ marks }: Stored, name: string) => marks.find((mark) => mark.name === name)?.fingerprints[0];
    return subjects.filter(({ name }) => new Set(candidates.map((stored) => recorded(stored, name))).size > 1);
  }

  #noteAnswer({ subjects }: Cue, { path }: Stored, borrowed: readonly Hidden[]) {
    const answered = this.#answered.get(path) ?? { subjects: new Set<string>(), borrowed };
    this.#answered.set(path, answered);
    answered.subjects.add(identityOf(subjects));
    if (borrowed.length > 0) answered.borrowed = borrowed;
    return answered;
  }

  #next({ step, credentials }: Cue, stored: Stored): RecordedResponse | undefined {
    const runs = this.#runsAt(step, stored);
    const taker = identityOf(credentials);
    const run = runs.find((each) => each.taker === taker) ?? this.#runFor(credentials, runs);
    if (!run) return undefined;
    run.taker ??= taker;
    run.played += 1;
    return run.responses[run.played - 1] ?? run.responses.at(-1);
  }

  /** Credentials that match no mark, as those of CI do, get the runs in the order in which they were recorded. */
  #runFor(credentials: readonly Hidden[], runs: readonly Run[]): Run | undefined {
    const score = ({ responses: [first] }: Run) =>
      credentials.filter((each) => this.hidden.fits(each, first?.marks ?? [])).length;
    const best = runs.reduce((most, run) => Math.max(most, score(run)), 0);
    const fitting = runs.filter((run) => score(run) === best);
    return fitting.find((run) => run.taker === undefined) ?? fitting.at(-1);
  }

  #runsAt(step: string | undefined, { path, responses }: Stored): Run[] {
    const known = this.#runs.get(`${step} ${path}`);
    if (known) return known;
    const exact = responses.filter(({ auth }) => auth === step);
    // Which request meets a challenge depends on their order, and a replay may have no credentials at all.
    const usable = exact.length > 0 ? exact : responses.filter(({ status }) => status !== 401);
    const byMarks = new Map<string, Run>();
    for (const response of usable) {
      const marks = JSON.stringify(response.marks);
      if (!byMarks.get(marks)?.responses.push(response)) byMarks.set(marks, { responses: [response], played: 0 });
    }
    const runs = this.#runs.get(`${usable[0]?.auth} ${path}`) ?? [...byMarks.values()];
    this.#runs.set(`${step} ${path}`, runs).set(`${usable[0]?.auth} ${path}`, runs);
    return runs;
  }

  #warn({ path }: Stored, problem: string): void {
    warnOnce(this, path, this.logger, `The recording ${path} ${problem}`);
  }
}

function clash(differing: readonly Hidden[], candidates: readonly Stored[]): Clash {
  const paths = candidates.slice(0, 3).map(({ path }) => path);
  const problem = `Requests differ in the hidden ${namesOf(differing)}, so ${paths.join(' or ')} may be another record's.`;
  return { clash: `${problem} ${advice(differing)}` };
}

function advice(hidden: readonly Hidden[]): string {
  return `If that is a credential, add ${namesOf(hidden)} to the ignore option. If it names a record, record this request.`;
}

function namesOf(hidden: readonly Hidden[]): string {
  return hidden.map(({ name }) => name).join(' and ');
}
