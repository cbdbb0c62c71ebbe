import { REDACTED } from './secrets.js';

/** A shorter secret is hidden only as a whole word, or it would turn up inside all kinds of text. */
const MIN_INSIDE_WORDS = 8;
/** Secrets are filed under so many of their first characters. */
const HEAD_LENGTH = 4;
const STAND_IN = /\[redacted(?: \w+)?\]/y;
/** The end of an escape, as in `%3A` or `\n`, is no letter of a word. */
const AFTER_WORD = /(?<=[A-Za-z0-9])(?<!%[\dA-Fa-f]{2}|\\[nrt])/y;

/** Secret values, to be hidden under whatever name they stand. The time taken does not grow with their number. */
export class KnownSecrets {
  readonly #standIns = new Map<string, string>();
  /** For each head, the lengths of the secrets that begin with it, longest first. */
  readonly #lengths = new Map<string, number[]>();
  readonly #initials = new Set<string | undefined>(['[']);

  /** Notes a secret, also as URLs, XML and JSON spell it. */
  add(secret: string, standIn = REDACTED): void {
    if (secret === '' || secret === standIn || this.#standIns.has(secret)) return;
    for (const spelling of spellingsOf(secret)) {
      const head = spelling.slice(0, HEAD_LENGTH);
      const lengths = new Set(this.#lengths.get(head)).add(spelling.length);
      this.#lengths.set(
        head,
        [...lengths].sort((a, b) => b - a),
      );
      this.#initials.add(spelling[0]);
      this.#standIns.set(spelling, standIn);
    }
  }

  hide(text: string): string {
    if (this.#standIns.size === 0) return text;
    let hidden = '';
    let copied = 0;
    for (let at = 0; at < text.length; at += 1) {
      if (!this.#initials.has(text[at])) continue;
      STAND_IN.lastIndex = at;
      // What is already hidden is passed over, so that a secret such as "red" leaves it alone.
      const found = STAND_IN.exec(text)?.[0] ?? this.#secretAt(text, at);
      if (found === undefined) continue;
      hidden += text.slice(copied, at) + (this.#standIns.get(found) ?? found);
      copied = at + found.length;
      at = copied - 1;
    }
    return hidden + text.slice(copied);
  }

  /** Hides only those with a `<`, which a reader of XML would split where a server has not escaped them. */
  hideTagLike(text: string): string {
    let hidden = text;
    for (const [secret, standIn] of this.#standIns)
      if (secret.includes('<')) hidden = hidden.replaceAll(secret, standIn);
    return hidden;
  }

  /** As `hide`, for a short message that may quote a secret cut off by `…`. */
  hideInMessage(message: string): string {
    return this.hide(message).replace(/[^\s"]{8,400}(?=…)/g, (tail) => {
      const secrets = [...this.#standIns.keys()];
      for (let at = 0; at <= tail.length - MIN_INSIDE_WORDS; at += 1) {
        const start = tail.slice(at);
        if (secrets.some((secret) => secret.startsWith(start))) return tail.slice(0, at) + REDACTED;
      }
      return tail;
    });
  }

  #secretAt(text: string, at: number): string | undefined {
    for (let size = HEAD_LENGTH; size > 0; size -= 1) {
      for (const length of this.#lengths.get(text.slice(at, at + size)) ?? []) {
        const found = text.slice(at, at + length);
        if (!this.#standIns.has(found)) continue;
        AFTER_WORD.lastIndex = at;
        const isWord = !AFTER_WORD.test(text) && !/[A-Za-z0-9]/.test(text.charAt(at + found.length));
        if (isWord || found.length >= MIN_INSIDE_WORDS) return found;
      }
    }
    return undefined;
  }
}

function spellingsOf(secret: string): Set<string> {
  if (/^[\w.-]*$/.test(secret)) return new Set([secret]);
  const inForm = new URLSearchParams({ '': secret }).toString().slice(1);
  // A trip through bytes replaces the half of a surrogate pair, which a URL cannot hold.
  const inUrls = [encodeURIComponent(Buffer.from(secret).toString()), inForm];
  const inText = secret.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const inXml = inText.replaceAll('>', '&gt;');
  const inJson = JSON.stringify(secret).slice(1, -1);
  const inAscii = withUnicodeEscapes(inJson, /[^ -~]/g);
  const inDotNet = withUnicodeEscapes(inJson, /[^ -~]|[&<>'+`]|\\"/g).replace(/(?<=\\u)\w{4}/g, (code) =>
    code.toUpperCase(),
  );
  return new Set([
    secret,
    ...inUrls.flatMap((url) => [url, url.replace(/%[\dA-F]{2}/g, (code) => code.toLowerCase())]),
    inText,
    inXml,
    ...["'", '&apos;', '&#39;', '&#039;', '&#x27;'].map((mark) =>
      inXml.replaceAll('"', '&quot;').replaceAll("'", mark),
    ),
    inXml.replace(/[^ -~]/gu, (char) => `&#${char.codePointAt(0)};`),
    inXml.replace(/[^ -~]/gu, (char) => `&#x${char.codePointAt(0)?.toString(16).toUpperCase()};`),
    // As JavaScript, Python, PHP, Go and .NET write JSON.
    ...[inJson, inAscii].flatMap((json) => [json, json.replaceAll('/', '\\/')]),
    withUnicodeEscapes(inJson, /[&<>]/g),
    inDotNet,
  ]);
}

function withUnicodeEscapes(json: string, escaped: RegExp): string {
  return json.replace(escaped, (found) => `\\u${found.slice(-1).charCodeAt(0).toString(16).padStart(4, '0')}`);
}
