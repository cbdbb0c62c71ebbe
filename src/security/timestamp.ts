import { EnvelopeEditor } from '../soap/envelope-editor.js';
import type { SoapPlugin } from '../soap/plugin.js';
import { checkOptions, flag, milliseconds } from './keys/check.js';
import { addToSecurityHeader, type SecurityHeaderOptions, securityHeader } from './request/header.js';
import { createTimestamp } from './request/timestamp.js';
import { WSU_NS } from './standards/namespaces.js';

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
