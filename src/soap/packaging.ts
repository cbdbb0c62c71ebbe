import type { SoapPlugin } from './plugin.js';

/** A plugin that sends every request as MTOM. An `attachment()` in a body becomes an `xop:Include`. */
export function mtom(): SoapPlugin {
  return { packaging: 'mtom' };
}

/** A plugin that sends attachments as SOAP with Attachments. An `attachment()` in a body becomes an `href`. */
export function soapWithAttachments(): SoapPlugin {
  return { packaging: 'swa' };
}
