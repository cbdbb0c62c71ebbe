import type { Secrets } from '../secrets.js';
import { likeness } from '../unmatched.js';
import type { Cue } from './cue.js';
import { loadRecordings, type Stored } from './folder.js';
import type { HiddenValues } from './hidden.js';
import { hasAllOf, outlineOf } from './outline.js';
import { RequestRules } from './requests.js';
import { maskOfVersion1, withoutOffsets } from './version-1.js';

/** The recordings by their keys. */
interface Index {
  /** How many names `redact` had. A name that a service adds changes the keys. */
  readonly names: number;
  readonly current: Map<string, Stored[]>;
  readonly version1: Map<string, Stored>;
  readonly version1InUtc: Map<string, Stored>;
  /** The keys of `version1`. */
  readonly outlines: Map<string, string[]>;
}

/** The recordings that were in a folder when it was first asked. */
export class Shelf {
  readonly #rules: RequestRules;
  readonly #rulesOfVersion1: RequestRules;
  #files: Stored[] | undefined;
  #index: Index | undefined;

  constructor(
    private readonly folder: string,
    private readonly secrets: Secrets,
    private readonly hidden: HiddenValues,
    ignore: readonly string[],
  ) {
    this.#rules = new RequestRules(secrets, ignore);
    this.#rulesOfVersion1 = new RequestRules(secrets, ignore, maskOfVersion1(secrets));
  }

  /** Those of the request, whatever its hidden values were. */
  withKey({ key }: Cue): readonly Stored[] {
    return this.#indexed().current.get(key) ?? [];
  }

  ofVersion1(cue: Cue): Stored | undefined {
    const { version1, version1InUtc } = this.#indexed();
    if (version1.size === 0) return undefined;
    const key = this.#keyOfVersion1(cue);
    return version1.get(key) ?? version1InUtc.get(withoutOffsets(key));
  }

  /** The only file of version 1 that may be a WSDL client's request as it was once written. */
  inOutline(cue: Cue): Stored | undefined {
    const { version1, outlines } = this.#indexed();
    if (version1.size === 0 || !cue.request.call?.declaredReply) return undefined;
    const key = this.#keyOfVersion1(cue);
    const [only, other] = outlines.get(outlineOf(key))?.filter((recorded) => hasAllOf(key, recorded)) ?? [];
    return only === undefined || other !== undefined ? undefined : version1.get(only);
  }

  /** The recording that comes closest, and the first line in which it differs. */
  showNearest(cue: Cue): string {
    const { current, version1 } = this.#indexed();
    const oldKey = version1.size > 0 ? this.#keyOfVersion1(cue) : '';
    const [nearest] = [
      ...Array.from(current, ([other, [stored]]) => ({ key: cue.key, other, stored: stored as Stored })),
      ...Array.from(version1, ([other, stored]) => ({ key: oldKey, other, stored })),
    ]
      .map((each) => ({ ...each, isSame: Number(each.stored.request.operation === cue.request.operation) }))
      .sort((a, b) => b.isSame - a.isSame || likeness(b.other, b.key) - likeness(a.other, a.key));
    if (!nearest) return `There are no recordings in ${this.folder}.`;
    const { stored, other, key } = nearest;
    // The older rule shows some values that are secret.
    const shown = (text: string) => this.secrets.rewrite(text, {}, (value) => value).split('\n');
    const [recorded, sent] = [other.split('\n'), key.split('\n')];
    const at = [...sent, undefined].findIndex((line, index) => line !== recorded[index]);
    const opening = `The nearest recording is ${stored.path}`;
    if (at < 0 && stored.responses.every(({ status }) => status === 401)) {
      return `${opening}, which has only an authentication challenge.`;
    }
    if (at < 0) {
      const names = stored.marks.map(({ name }) => name).join(' or ');
      return `${opening}, which differs in a hidden value: ${names}. If that is a credential, add it to the ignore option.`;
    }
    const show = (text: string) => {
      const line = at === 0 ? this.secrets.url(text.split('\n', 1)[0] ?? '') : shown(text)[at];
      return (line ?? '(nothing)').trim().slice(0, 300);
    };
    return `${opening}:\n  recorded: ${show(other)}\n  sent:     ${show(key)}`;
  }

  #keyOfVersion1({ request }: Cue): string {
    return this.#rulesOfVersion1.keyOf(this.#rulesOfVersion1.record(request));
  }

  #indexed(): Index {
    const names = this.secrets.names.length;
    if (this.#index?.names === names) return this.#index;
    this.#files ??= loadRecordings(this.folder);
    const index: Index = {
      names,
      current: new Map(),
      version1: new Map(),
      version1InUtc: new Map(),
      outlines: new Map(),
    };
    for (const stored of this.#files) {
      const key = (stored.version === 1 ? this.#rulesOfVersion1 : this.#rules).keyOf(stored.request);
      if (stored.version === 1) {
        index.version1.set(key, stored);
        index.version1InUtc.set(withoutOffsets(key), stored);
        const outline = outlineOf(key);
        if (!index.outlines.get(outline)?.push(key)) index.outlines.set(outline, [key]);
      } else {
        const marked = { ...stored, marks: this.hidden.marksOf(stored) };
        if (!index.current.get(key)?.push(marked)) index.current.set(key, [marked]);
      }
    }
    this.#index = index;
    return index;
  }
}
