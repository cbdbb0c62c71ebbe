import { unescape as unescapeUrl } from 'node:querystring';
import { ValidationError } from '../../common/errors.js';
import { refuseUnknown } from '../../common/option-names.js';
import { hasRedaction } from '../../common/secrets.js';
import type { RetryClock } from '../../hydra/hydra.js';
import type { RequestOptions } from '../../hydra/options/options.js';
import type { TransportResponse } from '../../hydra/options/transport.js';
import { toPath } from '../fixture.js';
import type { StubRequest } from '../request.js';
import { STUB_OPTION_NAMES, StubHydra, type StubHydraOptions } from '../stub-hydra.js';
import { Recorder } from './recorder.js';

/** Which requests go to the real server and are saved: those with no recording, all, or none. */
export type RecordMode = 'missing' | 'all' | 'off';

/** The options of `new RecordingHydra()`. */
export interface RecordingHydraOptions extends StubHydraOptions {
  /** The folder of recordings. It is made when the first is saved. */
  readonly recordings: string | URL;
  /** Default: the variable `SOAP_HYDRA_RECORD`; without it, `'off'` in CI and `'missing'` elsewhere. */
  readonly record?: RecordMode | undefined;
  /** More names of elements, attributes, members and query parameters whose values do not count. Default: none. */
  readonly ignore?: readonly string[] | undefined;
}

const USUAL_DELAY = 200;
/** `CI`, and the variables of Jenkins, Azure Pipelines and TeamCity, which may not set it. */
const CI_VARIABLES = ['CI', 'JENKINS_URL', 'TF_BUILD', 'TEAMCITY_VERSION'];

/** A `StubHydra` that replays a recording where no stub matches, and makes one from the real server if it may. */
export class RecordingHydra extends StubHydra {
  readonly #mode: RecordMode;
  readonly #recorder: Recorder;
  /** The calls that have reached the real server. */
  readonly #live = new WeakSet<object>();

  constructor(options: RecordingHydraOptions) {
    refuseUnknown(options, ['recordings', 'record', 'ignore', ...STUB_OPTION_NAMES], 'RecordingHydra');
    const { recordings, record, ignore = [], ...others } = options ?? {};
    const mode = checkedMode(record);
    // A real server is owed the usual wait between retries.
    super(mode === 'off' ? others : { ...others, retry: withUsualDelay(others.retry) });
    if (!(recordings instanceof URL) && (typeof recordings !== 'string' || recordings === '')) {
      throw new ValidationError('Expected the path or file URL of a folder.', { path: 'recordings' });
    }
    if (!Array.isArray(ignore)) throw new ValidationError('Expected an array of names.', { path: 'ignore' });
    this.#mode = mode;
    this.#recorder = new Recorder(toPath(recordings), this.secrets, ignore, others.logger);
  }

  /** @internal Only a real server is waited for, and in real time. */
  protected override retryClock(job: object, options: RequestOptions): RetryClock {
    if (this.#live.has(job)) return 'real';
    const isUsual = this.#mode !== 'off' && typeof options.retry === 'object' && options.retry.delay === USUAL_DELAY;
    return isUsual ? 'none' : super.retryClock(job, options);
  }

  /** @internal */
  protected override async unstubbed(
    request: StubRequest,
    network: () => Promise<TransportResponse>,
    job: object,
  ): Promise<TransportResponse> {
    const send = () => {
      this.#live.add(job);
      return network();
    };
    const cue = this.#recorder.cue(request);
    if (this.#mode === 'all') return this.#recorder.record(cue, send, true);
    // The server would refuse a token that came out of a recording, and the refusal would be saved for good.
    const hasStandIn = [request.plain.text, unescapeUrl(request.url), ...Object.values(request.headers)].some(
      hasRedaction,
    );
    const maySend = this.#mode === 'missing' && !hasStandIn;
    const replayed = this.#recorder.replay(cue, !maySend);
    if (replayed && 'status' in replayed) return replayed;
    if (maySend && !replayed) return this.#recorder.record(cue, send, false);
    const advice =
      this.#mode === 'off'
        ? 'Recording is off, as it is by default in CI. Run with SOAP_HYDRA_RECORD=missing, and commit the file.'
        : 'It holds a redacted value from a replayed reply. Run with SOAP_HYDRA_RECORD=all to record both anew.';
    const nearest = replayed?.clash ?? this.#recorder.shelf.showNearest(cue);
    throw this.unmatched(request, 'No recording matches', `${nearest}\n\n${advice}`);
  }
}

function checkedMode(option: RecordMode | undefined): RecordMode {
  const { env } = process;
  const inCi = CI_VARIABLES.some((name) => !/^(?:|0|false)$/i.test(env[name] ?? ''));
  const mode = option ?? (env.SOAP_HYDRA_RECORD || (inCi ? 'off' : 'missing'));
  if (mode === 'missing' || mode === 'all' || mode === 'off') return mode;
  throw new ValidationError("Expected 'missing', 'all' or 'off'.", {
    path: option === undefined ? 'SOAP_HYDRA_RECORD' : 'record',
  });
}

function withUsualDelay(retry: StubHydraOptions['retry']): StubHydraOptions['retry'] {
  if (retry === false) return retry;
  return { delay: USUAL_DELAY, ...(typeof retry === 'number' ? { limit: retry } : retry) };
}
