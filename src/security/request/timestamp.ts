import { OutElement } from '../../xml/write/element.js';

const DEFAULT_LIFETIME = 300_000;

export function createTimestamp(lifetime = DEFAULT_LIFETIME): OutElement {
  const now = Date.now();
  return new OutElement('wsu:Timestamp', [
    new OutElement('wsu:Created', [new Date(now).toISOString()]),
    new OutElement('wsu:Expires', [new Date(now + lifetime).toISOString()]),
  ]);
}
