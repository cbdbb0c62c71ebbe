import { REDACTED } from '../../common/secrets.js';
import { sha256 } from './requests.js';

/** The form in which a mapping must still be able to read a stand-in. */
export type Form = 'text' | 'number' | 'base64';

/**
 * What recorded replies hold in place of their secrets. A replayed test sends these back, so two values of one name
 * must not share one. None is derived from the value.
 */
export class StandIns {
  readonly #byValue = new Map<string, { readonly standIn: string; readonly origin: string }>();
  readonly #names = new Set<string>();

  of(value: string): { readonly standIn: string; readonly origin: string } | undefined {
    return this.#byValue.get(value);
  }

  /** The first value of a name is `[redacted]` or 0. The others are told apart by `origin`, the place that gave them. */
  assign(value: string, name: string, form: Form, origin: string): string {
    const known = this.#byValue.get(value);
    if (known) return known.standIn;
    const standIn = spell(form, this.#names.has(name) ? sha256(origin).slice(0, 7) : undefined);
    this.#names.add(name);
    this.#byValue.set(value, { standIn, origin });
    return standIn;
  }
}

export function spell(form: Form, tag?: string): string {
  if (form === 'number') return String(Number.parseInt(tag ?? '0', 16));
  const text = tag === undefined ? REDACTED : `[redacted ${tag}]`;
  return form === 'base64' ? Buffer.from(text).toString('base64') : text;
}
