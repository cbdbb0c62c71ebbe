import type { Awaitable } from '../common/awaitable.js';
import { type ConnectionOptions, type MessageOptions, optionNames } from '../service/options.js';
import type { XmlObject } from './body/value.js';
import type { Attachment } from './mime/attachment.js';
import type { SoapPlugin } from './plugin.js';
import type { SoapVersion } from './versions.js';

/** SOAP header blocks by element name, in the notation of bodies. */
export type HeaderBlocks = XmlObject | undefined;

/** What can be set for a service and for a call; the call's wins. */
export interface SoapOptions extends MessageOptions<SoapPlugin> {
  /** The namespace of the operations' elements, and of `tns:` in bodies and paths. */
  readonly namespace?: string | undefined;
  /** Default: `'1.1'`. */
  readonly version?: SoapVersion | undefined;
  /** Prefixes for bodies and paths, beside `soap`, `tns`, `xsi`, `xsd` and `soapenc`. A call's are added. Default: none. */
  readonly namespaces?: Readonly<Record<string, string>> | undefined;
  /** The SOAP action, without quotes, or a function from the operation to it. Default: `''`. */
  readonly action?: string | ((operation: string) => string) | undefined;
  /** `'encoded'` is for rpc/encoded: it adds `encodingStyle`, and an `xsi:type` on each value. Default: `'literal'`. */
  readonly use?: 'literal' | 'encoded' | undefined;
  /** Whether the operation's children are in its namespace, or in none. Default: true, and false when encoded. */
  readonly qualified?: boolean | undefined;
  /** The prefix to write `namespace` with. Default: none when qualified, and else `tns`. */
  readonly prefix?: string | undefined;
  /** The prefix of Envelope, Header and Body. Default: `'soap'`. */
  readonly envelopePrefix?: string | undefined;
  /** The name of the element around the body's values, or `false` for none. Default: the operation. */
  readonly wrapper?: string | false | undefined;
  /**
   * Header blocks, or a function that gives them for each attempt. Those of the `soapHeaders` method, the service and
   * the call are all sent; of two with one name, the later. Default: none.
   */
  readonly soapHeaders?: HeaderBlocks | ((operation: string) => Awaitable<HeaderBlocks>);
  /** How many bytes of the elements that references share may be repeated while a reply is read. Default: 64 MiB. */
  readonly maxExpansionBytes?: number | undefined;
  /** How many MIME parts a reply may have. Default: 1,000. */
  readonly maxParts?: number | undefined;
}

/** The options of `new SoapService()`. */
export interface ServiceOptions extends Omit<SoapOptions, 'endpoint'>, ConnectionOptions {
  /** The namespace of the operations' elements, and of `tns:` in bodies and paths. `''` for none. */
  readonly namespace: string;
}

/** The options of one call. */
export interface CallOptions extends SoapOptions {
  /** Attachments to send beside those that stand in the body. Default: none. */
  readonly attachments?: readonly Attachment[] | undefined;
}

/** @internal */
export const SOAP_OPTION_NAMES = optionNames(
  'namespace',
  'version',
  'namespaces',
  'action',
  'use',
  'qualified',
  'prefix',
  'envelopePrefix',
  'wrapper',
  'soapHeaders',
  'maxExpansionBytes',
  'maxParts',
  'attachments',
);
