import { AssertionError } from 'node:assert';
import { ValidationError } from '../common/errors.js';
import { refuseUnknown } from '../common/option-names.js';
import { Hydra, type RetryClock } from '../hydra/hydra.js';
import { mergeOptions } from '../hydra/options/merge.js';
import type { HydraOptions, RequestOptions } from '../hydra/options/options.js';
import type { Transport, TransportRequest, TransportResponse } from '../hydra/options/transport.js';
import { HYDRA_OPTION_NAMES } from '../hydra/options/validate.js';
import type { Job } from '../hydra/scheduling/job.js';
import { SoapCall } from '../soap/call.js';
import { type Answer, give } from './answer.js';
import { toPath } from './fixture.js';
import { Matcher, type RequestMatch } from './match.js';
import { beforeEncryption } from './plain.js';
import { StubRequest } from './request.js';
import { type SecrecyOptions, Secrets } from './secrets.js';
import { Stub } from './stub.js';
import { showBody, showNearest, titleOf, UnmatchedRequestError } from './unmatched.js';

/** The options of `new StubHydra()`: a hydra's own, but retries do not wait unless `retry.delay` says so. */
export interface StubHydraOptions extends Omit<HydraOptions, 'transport'>, SecrecyOptions {
  /** The folder where the names of fixtures start. Default: the working directory. */
  readonly fixtures?: string | URL | undefined;
  /** Prefixes for paths on requests, beside the standard ones and the service's own. Default: none. */
  readonly namespaces?: Readonly<Record<string, string>> | undefined;
}

export const STUB_OPTION_NAMES: readonly string[] = [
  'fixtures',
  'namespaces',
  'secrets',
  'keep',
  'showParams',
  ...HYDRA_OPTION_NAMES.filter((name) => name !== 'transport'),
];

/** A hydra whose HTTP exchanges are answered by its own stubs. All else in a call runs as it does in production. */
export class StubHydra extends Hydra {
  /** @internal */
  readonly secrets: Secrets;
  readonly #fixtures: string;
  readonly #namespaces: StubHydraOptions['namespaces'];
  /** The newest first. */
  #stubs: Stub[] = [];
  #requests: StubRequest[] = [];
  #unmatched: StubRequest[] = [];

  constructor(options: StubHydraOptions = {}) {
    refuseUnknown(options, STUB_OPTION_NAMES, 'StubHydra');
    const { fixtures = '.', namespaces, secrets, keep, showParams, ...own } = options;
    const transport: Transport = (sent, network) => this.#exchange(sent, () => network(sent));
    super({ ...mergeOptions<HydraOptions>({ retry: { delay: 0 } }, own), transport });
    this.secrets = new Secrets(options);
    this.#fixtures = toPath(fixtures);
    this.#namespaces = namespaces;
  }

  /**
   * Answers the requests that match. Several answers are given in turn, and the last one repeats. Of two stubs that
   * match, the later wins.
   * @param match A SOAP operation or XML-RPC method, a URL or path, or conditions.
   */
  stub(match: string | RequestMatch, ...answers: [Answer, ...Answer[]]): Stub {
    const stub = new Stub(match, answers);
    this.#stubs.unshift(stub);
    return stub;
  }

  /** Every request so far, in order. A retry is one of its own. */
  get requests(): readonly StubRequest[] {
    return [...this.#requests];
  }

  /** The requests so far that match. */
  requestsTo(match: string | RequestMatch): StubRequest[] {
    const matcher = new Matcher(match);
    return this.#requests.filter((request) => matcher.matches(request));
  }

  /** The latest request, or the latest that matches. Throws if there is none. */
  lastRequest(match: string | RequestMatch = {}): StubRequest {
    const request = this.requestsTo(match).at(-1);
    if (request) return request;
    throw new ValidationError(`Nothing was sent that matches ${new Matcher(match)}.`, { path: 'lastRequest' });
  }

  /** Forgets the stubs and the requests. */
  clear(): void {
    this.#stubs = [];
    this.#requests = [];
    this.#unmatched = [];
  }

  /** Throws if a stub or one of its answers was never used, or if a request went unmatched, as a batch may hide. */
  assertAllUsed(): void {
    const problems = [
      ...this.#stubs.toReversed().flatMap((stub) => stub.unused ?? []),
      ...this.#unmatched.map((request) => `${titleOf(request, this.secrets)}: nothing answered it`),
    ];
    if (problems.length === 0) return;
    const list = problems.map((problem) => `- ${problem}`).join('\n');
    throw new AssertionError({ message: this.secrets.literals(`The stubs and the requests do not agree:\n${list}`) });
  }

  /** @internal A service's or call's `redact` never reaches the transport, so it is noted on the way. */
  override resolve(options: RequestOptions): RequestOptions {
    const resolved = super.resolve(options);
    this.secrets.addNames(resolved.redact);
    return resolved;
  }

  /** @internal */
  override send<Result>(job: Job<Result>): Promise<Result> {
    this.secrets.addNames(job.options.redact);
    return super.send(job);
  }

  /** @internal Not even `Retry-After` makes a retry wait, unless `retry.delay` asks for waits. */
  protected override retryClock(_job: object, { retry }: RequestOptions): RetryClock {
    return typeof retry === 'object' && retry.delay ? 'global' : 'none';
  }

  /** @internal Answers a request that no stub matches. */
  protected async unstubbed(
    request: StubRequest,
    _send: () => Promise<TransportResponse>,
    _job: object,
  ): Promise<TransportResponse> {
    const none = this.#stubs.length === 0 ? 'The hydra has no stubs.' : '';
    throw this.unmatched(request, 'No stub matches', none);
  }

  /** @internal */
  protected unmatched(request: StubRequest, opening: string, advice: string): UnmatchedRequestError {
    this.#unmatched.push(request);
    const paragraphs = [
      `${opening} ${titleOf(request, this.secrets)}, so it was not sent.`,
      showBody(this.secrets.request(request.plain.text, 'hide')),
      this.#stubs.length > 0 ? showNearest(request, this.#stubs, this.secrets) : '',
      advice,
    ];
    return new UnmatchedRequestError(paragraphs.filter(Boolean).join('\n\n'));
  }

  async #exchange(sent: TransportRequest, send: () => Promise<TransportResponse>): Promise<TransportResponse> {
    const call = sent.job instanceof SoapCall ? sent.job : undefined;
    const reading = beforeEncryption(call?.outgoing);
    const plain = reading && (await reading);
    const request = new StubRequest(sent, { namespaces: this.#namespaces, secrets: this.secrets }, { call, plain });
    this.#requests.push(request);
    const stub = this.#stubs.find(({ matcher }) => matcher.matches(request));
    if (!stub) return this.unstubbed(request, send, sent.job ?? sent);
    return give(stub.take(request), { request, signal: sent.signal, fixtures: this.#fixtures });
  }
}
