import { readFileSync } from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import { ValidationError } from '../../common/errors.js';
import { KnownSecrets } from '../../common/secrets-known.js';
import { MIN_TRACKED } from '../../common/secrets-sent.js';
import { hideInXml, redactXml } from '../../xml/write/redact.js';
import { EXIT } from './exit.js';
import { fileError } from './files.js';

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
  readonly #files = new Map<string, string>();
  readonly #secrets = new KnownSecrets();

  constructor(readonly process: Surroundings) {}

  /** For the hydra's `onComplete`. */
  readonly noteCall = ({ sent = true }: { readonly sent?: boolean | undefined }): void => {
    this.hasSent ||= sent;
  };

  print(text: string): void {
    this.process.stdout.write(`${text}\n`);
  }

  /** Prints to standard error. A server's or a WSDL's words never get to steer the terminal. */
  warn(text: string): void {
    this.process.stderr.write(`${printable(this.hide(text))}\n`);
  }

  /** Notes a secret, and gives it back. */
  secret<Text extends string | undefined>(text: Text): Text {
    if (text !== undefined && text.length >= MIN_TRACKED) this.#secrets.add(text);
    return text;
  }

  /** A variable of the environment, or else the file that `NAME_FILE` names, as containers are given their secrets. */
  variable(name: string): string | undefined {
    const { env } = this.process;
    const [value, path] = [name, `${name}_FILE`].map((key) => (Object.hasOwn(env, key) ? env[key] : undefined));
    if (value || !path) return value;
    try {
      // It may be a pipe, which gives its content once.
      if (!this.#files.has(path)) this.#files.set(path, readFileSync(path, 'utf8').replace(/^\uFEFF|\r?\n$/g, ''));
      return this.#files.get(path);
    } catch (cause) {
      throw fileError('read', `${path}, which ${name}_FILE names`, cause);
    }
  }

  secretFromEnvironment(name: string): string {
    const value = this.variable(name);
    if (value === undefined) throw new ValidationError(`The environment variable ${name} is not set.`);
    return this.secret(value);
  }

  hide(text: string): string {
    return this.#secrets.hide(text);
  }

  hideInXml(xml: string): string {
    return hideInXml(xml, this.#secrets);
  }

  /** A request as it may be shown: without the known secrets, nor anything under a name that suggests one. */
  redactRequest(xml: string): string {
    return redactXml(xml, undefined, this.#secrets);
  }
}

export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');
}
