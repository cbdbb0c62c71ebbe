import { EnvelopeEditor } from '../soap/envelope-editor.js';
import type { SoapPlugin } from '../soap/plugin.js';
import { OutElement } from '../xml/write/element.js';
import { checkOptions, flag, milliseconds } from './check.js';
import { addToSecurityHeader, type SecurityHeaderOptions, securityHeader } from './header.js';
import { WSU_NS } from './namespaces.js';

const DEFAULT_LIFETIME = 300_000;
const YEAR = 365 * 24 * 60 * 60 * 1000;

/** The options of `timestamp()`. */
export interface TimestampOptions extends SecurityHeaderOptions {
  /** Milliseconds from Created to Expires, from a second to a year. Default: 300,000. */
  readonly lifetime?: number | undefined;
}

/** A plugin that sends a WS-Security Timestamp, made when each attempt leaves the queue. It replaces an earlier one. */
export function timestamp(options: TimestampOptions = {}): SoapPlugin {
  checkOptions('timestamp', options, { lifetime: milliseconds(1000, YEAR), mustUnderstand: flag });
  const { lifetime, mustUnderstand } = options;
  return {
    identity: 'timestamp',
    egress(message) {
      const editor = new EnvelopeEditor(message.xml);
      const earlier = securityHeader(editor)?.child(WSU_NS, 'Timestamp');
      if (earlier) editor.remove(earlier);
      addToSecurityHeader(editor, [createTimestamp(lifetime)], { mustUnderstand });
      message.xml = editor.toString();
    },
  };
}

export function createTimestamp(lifetime = DEFAULT_LIFETIME): OutElement {
  const now = Date.now();
  return new OutElement('wsu:Timestamp', [
    new OutElement('wsu:Created', [new Date(now).toISOString()]),
    new OutElement('wsu:Expires', [new Date(now + lifetime).toISOString()]),
  ]);
}
