import { REDACTED } from '../xml/write/redact.js';

/** A shorter secret is hidden only as a whole word, or it would turn up inside all kinds of text. */
const MIN_INSIDE_WORDS = 8;

/** Secret values, to be hidden under whatever name they stand. */
export class KnownSecrets {
  readonly #standIns = new Map<string, string>();
  #pattern: RegExp | undefined;

  add(secret: string, standIn = REDACTED): void {
    if (secret === '' || secret === standIn || this.#standIns.has(secret)) return;
    this.#standIns.set(secret, standIn).set(encodeURIComponent(Buffer.from(secret).toString()), standIn);
    this.#pattern = undefined;
  }

  hide(text: string): string {
    if (this.#standIns.size === 0) return text;
    const longestFirst = () => [...this.#standIns.keys()].sort((a, b) => b.length - a.length);
    // What is already hidden matches too, so that a secret such as "red" leaves it alone.
    this.#pattern ??= new RegExp([/\[redacted(?: \w+)?\]/.source, ...longestFirst().map(patternOf)].join('|'), 'g');
    return text.replace(this.#pattern, (secret) => this.#standIns.get(secret) ?? secret);
  }
}

function patternOf(secret: string): string {
  const literal = secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return secret.length >= MIN_INSIDE_WORDS ? literal : `(?<![A-Za-z0-9])${literal}(?![A-Za-z0-9])`;
}
