import { type Awaitable, inTurn } from '../../common/awaitable.js';
import type { OutgoingSoapMessage, SoapPlugin } from '../../soap/plugin.js';
import type { QName } from '../../xml/values/names.js';
import { Ids } from './ids.js';

const STAGES = ['encryptFirst', 'addTokens', 'sign', 'endorse', 'encryptLast'] as const;

/** A request that is being signed and encrypted, and what the steps tell each other about it. */
export interface Draft {
  readonly message: OutgoingSoapMessage;
  readonly ids: Ids;
  /** The names of the header blocks that are already encrypted, by the Id of what stands in their place. */
  readonly encryptedBlocks: Map<string, QName>;
  /** The Ids of the endorsers' certificates that the main signature covers. */
  readonly signedTokens: Set<string>;
}

/** What a plugin does to one request, and when. */
export type Steps = Partial<Record<(typeof STAGES)[number], () => Awaitable<void>>>;

const plans = new WeakMap<object, (draft: Draft) => Steps>();
const protectedMessages = new WeakSet<OutgoingSoapMessage>();

/**
 * A plugin that signs or encrypts. The first such plugin of a call takes the steps of them all, in the right order, so
 * their order in the list does not matter. One that is run from inside a user's own plugin takes only its own.
 */
export function protectingPlugin(identity: string, plan: (draft: Draft) => Steps): SoapPlugin {
  const egress = (message: OutgoingSoapMessage): Awaitable<void> => {
    const listed = new Set(message.plugins?.flatMap((plugin) => plans.get(plugin.egress ?? plugin) ?? []));
    if (!listed.has(plan)) return run([plan], message);
    if (protectedMessages.has(message)) return;
    protectedMessages.add(message);
    return run([...listed], message);
  };
  plans.set(egress, plan);
  return { outermost: true, identity, egress };
}

function run(all: readonly ((draft: Draft) => Steps)[], message: OutgoingSoapMessage): Awaitable<void> {
  const draft: Draft = { message, ids: new Ids(message.xml), encryptedBlocks: new Map(), signedTokens: new Set() };
  const planned = all.map((plan) => plan(draft));
  return inTurn(
    STAGES.flatMap((stage) => planned.map((steps) => steps[stage])),
    (step) => step?.(),
  );
}
