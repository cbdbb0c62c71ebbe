import { type Awaitable, abandon, andThen, isThenable } from '../common/awaitable.js';
import { ValidationError } from '../common/errors.js';
import type { OutgoingMessage, Plugin } from './plugin.js';

/** Names and namespaces, which a plugin may have to add to one message and find ready in another. */
const MARKUP = /<\/?[^\s<>!]+|\sxmlns[^\s=]*="[^"]*"|\s[\w:.-]+=(?=["'])/g;

/** The values that plugins put into a message, by which to tell whether they spoke for the same user in another. */
export class Imprint {
  readonly #values: string[] = [];

  declare(identity: string | undefined): void {
    if (identity !== undefined) this.#values.push(JSON.stringify(identity));
  }

  /** Notes what `change` adds to the message. */
  watch(message: OutgoingMessage, change: () => Awaitable<void>): Awaitable<void> {
    const before = new Map<string, number>();
    for (const value of valuesIn(message)) before.set(value, (before.get(value) ?? 0) + 1);
    return andThen(change(), () => {
      for (const value of valuesIn(message)) {
        const count = before.get(value);
        if (count) before.set(value, count - 1);
        else this.#values.push(value);
      }
    });
  }

  equals(other: Imprint): boolean {
    return this.#values.toSorted().join('\n') === other.#values.toSorted().join('\n');
  }
}

/** Runs a plugin's `egress`, and notes in the imprint whom it speaks for. */
export function runEgress<Outgoing extends OutgoingMessage>(
  plugin: Plugin<Outgoing, never>,
  message: Outgoing,
  imprint: Imprint | undefined,
): Awaitable<void> {
  if (imprint && plugin.egress) {
    const identity = identityOf(plugin);
    if (identity === undefined) return imprint.watch(message, () => plugin.egress?.(message));
    imprint.declare(identity);
  }
  return plugin.egress?.(message);
}

/** In a cache key all functions would look alike, and so would all promises. */
export function identityOf({ identity }: Pick<Plugin, 'identity'>): string | undefined {
  if (typeof identity !== 'function' && !isThenable(abandon(identity))) return identity;
  throw new ValidationError('A plugin must give its identity as text. Use a getter if it changes.', {
    path: 'plugins',
  });
}

function valuesIn({ headers, xml }: OutgoingMessage): string[] {
  const words: string[] = xml.replace(MARKUP, ' ').match(/[^\s<>"'/]+/g) ?? [];
  return words.concat(Object.entries(headers).map(String));
}
