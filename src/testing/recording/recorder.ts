import type { TransportResponse } from '../../hydra/network/transport.js';
import type { StubRequest } from '../request.js';
import type { Secrets } from '../secrets.js';
import { likeness } from '../unmatched.js';
import { loadRecordings, newPath, saveRecording } from './folder.js';
import type { RecordedRequest, RecordedResponse, Recording } from './model.js';
import { authStepOf, RequestRules } from './requests.js';
import { recordResponse, replayResponse } from './responses.js';

/** A recording from an earlier run. */
interface Stored extends Recording {
  readonly path: string;
}

/** A recording being made. A response has its place from when its request was sent, and is absent until it comes. */
interface Take {
  readonly path: string;
  readonly responses: (RecordedResponse | undefined)[];
}

/** A request in the form that is stored and matched. */
export interface Cue {
  readonly request: StubRequest;
  readonly recorded: RecordedRequest;
  readonly key: string;
}

/** One hydra's use of a folder of recordings. It replays only what was there when it began. */
export class Recorder {
  readonly folder: string;
  readonly #secrets: Secrets;
  readonly #rules: RequestRules;
  readonly #takes = new Map<string, Take>();
  /** How often each request has been replayed at each step of authentication. */
  readonly #played = new Map<string, number>();
  #files: Map<string, Recording> | undefined;
  #index: { readonly names: number; readonly byKey: Map<string, Stored> } | undefined;

  constructor(folder: string, secrets: Secrets, ignore: readonly string[]) {
    this.folder = folder;
    this.#secrets = secrets;
    this.#rules = new RequestRules(secrets, ignore);
  }

  cue(request: StubRequest): Cue {
    const recorded = this.#rules.record(request);
    return { request, recorded, key: this.#rules.keyOf(recorded) };
  }

  /** The request's responses in turn; the last one repeats. */
  replay({ request, key }: Cue): TransportResponse | undefined {
    const all = this.#stored().get(key)?.responses ?? [];
    const step = authStepOf(request);
    const exact = all.filter(({ auth }) => auth === step);
    // Which request meets a challenge depends on their order, and a replay may have no credentials at all.
    const responses = exact.length > 0 ? exact : all.filter(({ status }) => status !== 401);
    const counter = `${responses[0]?.auth} ${key}`;
    const played = this.#played.get(counter) ?? 0;
    const response = responses[played] ?? responses.at(-1);
    if (response) this.#played.set(counter, played + 1);
    return response && replayResponse(response);
  }

  /** Sends the request and saves what comes back. The caller gets the response as it came, secrets and all. */
  async record(cue: Cue, send: () => Promise<TransportResponse>, afresh: boolean): Promise<TransportResponse> {
    const { key, recorded: request } = cue;
    const earlier = this.#stored().get(key);
    const take = this.#takes.get(key) ?? {
      path: earlier?.path ?? newPath(this.folder, request, key),
      responses: afresh ? [] : [...(earlier?.responses ?? [])],
    };
    this.#takes.set(key, take);
    const place = take.responses.push(undefined) - 1;
    const response = await send();
    take.responses[place] = recordResponse(response, cue.request, this.#secrets);
    saveRecording(take.path, { request, responses: take.responses.filter((taken) => taken !== undefined) });
    return response;
  }

  /** The recording that comes closest, and the first line in which it differs. */
  showNearest({ key, request }: Cue): string {
    const [nearest] = [...this.#stored()]
      .map(([other, stored]) => ({ other, stored, isSame: stored.request.operation === request.operation }))
      .sort((a, b) => Number(b.isSame) - Number(a.isSame) || likeness(b.other, key) - likeness(a.other, key));
    if (!nearest) return `There are no recordings in ${this.folder}.`;
    const [recorded, sent] = [nearest.other.split('\n'), key.split('\n')];
    const at = [...sent, undefined].findIndex((line, index) => line !== recorded[index]);
    const opening = `The nearest recording is ${nearest.stored.path}`;
    if (at < 0) return `${opening}, which has only an authentication challenge.`;
    const show = (line = '(nothing)') => line.trim().slice(0, 300);
    return `${opening}:\n  recorded: ${show(recorded[at])}\n  sent:     ${show(sent[at])}`;
  }

  #stored(): Map<string, Stored> {
    this.#files ??= loadRecordings(this.folder);
    // A name that a service adds to `redact` changes the keys.
    const names = this.#secrets.names.length;
    if (this.#index?.names !== names) {
      const entries = [...this.#files].map(
        ([path, file]) => [this.#rules.keyOf(file.request), { ...file, path }] as const,
      );
      this.#index = { names, byKey: new Map(entries) };
    }
    return this.#index.byKey;
  }
}
