import type { Readable, Writable } from 'node:stream';
import { ValidationError } from '../../common/errors.js';
import { escapeAttribute, escapeText } from '../../xml/write/escape.js';
import { REDACTED, redactXml } from '../../xml/write/redact.js';
import { EXIT } from './exit.js';

/** Hiding anything shorter would garble ordinary text. */
const MIN_HIDDEN_LENGTH = 4;

/** As much of the process as the commands use. */
export interface Surroundings {
  readonly stdin: Readable;
  readonly stdout: Writable & { readonly isTTY?: boolean };
  readonly stderr: Writable & { readonly isTTY?: boolean; readonly columns?: number };
  readonly env: Readonly<Record<string, string | undefined>>;
  on(signal: NodeJS.Signals, listener: () => void): unknown;
  off(signal: NodeJS.Signals, listener: () => void): unknown;
}

/** One run of the command. It remembers the secrets that it was given, to keep them out of what it prints. */
export class Context {
  exitCode: number = EXIT.ok;
  /** Whether a call has gone out. From then on, no failure has the exit code that says that nothing was sent. */
  hasSent = false;
  readonly #secrets = new Set<string>();

  constructor(readonly process: Surroundings) {}

  print(text: string): void {
    this.process.stdout.write(`${text}\n`);
  }

  /** Prints to standard error. A server's or a WSDL's words never get to steer the terminal. */
  warn(text: string): void {
    this.process.stderr.write(`${printable(this.hide(text))}\n`);
  }

  /** Notes a secret, and gives it back. */
  secret<Text extends string | undefined>(text: Text): Text {
    if (text === undefined || text.length < MIN_HIDDEN_LENGTH) return text;
    for (const spelling of [escapeAttribute(text), escapeText(text), text]) this.#secrets.add(spelling);
    return text;
  }

  secretFromEnvironment(name: string): string {
    const value = Object.hasOwn(this.process.env, name) ? this.process.env[name] : undefined;
    if (value === undefined) throw new ValidationError(`The environment variable ${name} is not set.`);
    return this.secret(value);
  }

  hide(text: string): string {
    const longestFirst = [...this.#secrets].sort((a, b) => b.length - a.length);
    return longestFirst.reduce((hidden, secret) => hidden.replaceAll(secret, REDACTED), text);
  }

  /** As `hide`, but only in text and attribute values, since a password may well be some element's name too. */
  hideInXml(xml: string): string {
    return xml.replace(/<!\[CDATA\[[\s\S]*?\]\]>|<[^>]*>|[^<]+/g, (piece) =>
      /^<(?!!)/.test(piece)
        ? piece.replace(/(\s[^\s=]+\s*=\s*)("[^"]*"|'[^']*')/g, (whole, name: string, value: string) =>
            /^\sxmlns\b/.test(name) ? whole : name + this.hide(value),
          )
        : this.hide(piece),
    );
  }

  /** A request as it may be shown: without the known secrets, nor anything under a name that suggests one. */
  redactRequest(xml: string): string {
    return redactXml(this.hideInXml(xml));
  }
}

export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');
}
