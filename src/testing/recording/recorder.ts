import { isDeepStrictEqual } from 'node:util';
import type { Logger } from '../../common/logging.js';
import type { TransportResponse } from '../../hydra/options/transport.js';
import type { StubRequest } from '../request.js';
import type { Secrets } from '../secrets.js';
import type { Cue } from './cue.js';
import { RecordingFile } from './file.js';
import { newPath } from './folder.js';
import { writeOpening, writeResponse } from './format.js';
import { type Hidden, HiddenValues, identityOf } from './hidden.js';
import type { Mark } from './model.js';
import { type Clash, Player } from './player.js';
import { ReplySecrets } from './reply-secrets.js';
import { authStepOf, RequestRules, sha256 } from './requests.js';
import { recordResponse, replayResponse } from './responses.js';
import { Shelf } from './shelf.js';
import { StandIns } from './stand-ins.js';

/** A recording being made. */
interface Take {
  readonly file: RecordingFile;
  /** The same for this request in every run, and for no other request. */
  readonly origin: string;
  /** Those of the first request at each step of authentication. */
  readonly credentials: Map<string | undefined, readonly Hidden[]>;
}

/** One hydra's use of a folder of recordings. It replays only what was there when it began. */
export class Recorder {
  readonly shelf: Shelf;
  readonly #rules: RequestRules;
  readonly #standIns = new StandIns();
  readonly #hidden: HiddenValues;
  readonly #player: Player;
  readonly #takes = new Map<string, Take>();
  /** The files that a take has replaced. */
  readonly #replaced = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly secrets: Secrets,
    ignore: readonly string[],
    logger: Logger | undefined,
  ) {
    this.#rules = new RequestRules(secrets, ignore);
    this.#hidden = new HiddenValues(secrets, this.#standIns, (name) => this.#rules.ignores(name));
    this.shelf = new Shelf(folder, secrets, this.#hidden, ignore);
    this.#player = new Player(this.shelf, this.#hidden, logger);
  }

  cue(request: StubRequest): Cue {
    const recorded = this.#rules.record(request);
    const hidden = this.#hidden.in(request, request.plain.text);
    return {
      request,
      recorded,
      key: this.#rules.keyOf(recorded),
      subjects: hidden.filter(({ kind }) => kind !== 'credential'),
      credentials: hidden.filter(({ kind }) => kind === 'credential'),
      step: authStepOf(request),
    };
  }

  replay(cue: Cue, mayBorrow: boolean): TransportResponse | Clash | undefined {
    const played = this.#player.play(cue, mayBorrow);
    return played && 'status' in played ? replayResponse(played) : played;
  }

  /** Sends the request and saves what comes back. The caller gets the response as it came, secrets and all. */
  async record(cue: Cue, send: () => Promise<TransportResponse>, afresh: boolean): Promise<TransportResponse> {
    const identity = cue.key + identityOf(cue.subjects);
    const take = this.#takes.get(identity) ?? this.#begin(cue, afresh);
    this.#takes.set(identity, take);
    const marks = this.#otherCredentials(cue, take);
    const place = take.file.reserve();
    const response = await send();
    const request = { ...cue.request, headers: cue.request.sentHeaders, text: cue.request.plain.text };
    const hidden = new ReplySecrets(this.secrets, request, this.#standIns, `${take.origin} ${place}`);
    take.file.fill(place, writeResponse({ ...recordResponse(response, this.secrets, hidden), auth: cue.step, marks }));
    return response;
  }

  #begin(cue: Cue, afresh: boolean): Take {
    const marks = cue.subjects.map((subject) => this.#hidden.mark(subject));
    const origin = [cue.key, ...cue.subjects.map((subject) => this.#hidden.originOf(subject))].join('\n');
    const found = this.#player.own(cue).at(-1) ?? this.shelf.ofVersion1(cue);
    const earlier = found && !this.#replaced.has(found.path) ? found : undefined;
    if (earlier) this.#replaced.add(earlier.path);
    const kept = afresh ? [] : (earlier?.responses ?? []);
    const pieces = [writeOpening(cue.recorded, marks), ...kept.map(writeResponse)];
    const file = new RecordingFile(earlier?.path ?? newPath(this.folder, cue.recorded, origin), pieces);
    return { file, origin: sha256(origin), credentials: new Map() };
  }

  /** The first request's credentials leave no mark, so most recordings hold nothing that is derived from a password. */
  #otherCredentials({ step, credentials }: Cue, take: Take): Mark[] {
    const first = take.credentials.get(step) ?? credentials;
    take.credentials.set(step, first);
    return credentials
      .filter(({ name, values }) =>
        first.some((other) => other.name === name && !isDeepStrictEqual(other.values, values)),
      )
      .map((credential) => this.#hidden.mark(credential));
  }
}
