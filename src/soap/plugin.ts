import type { RequestOptions } from '../hydra/options/options.js';
import type { XmlNode } from '../mapping/node.js';
import type { IncomingMessage, OutgoingMessage, Plugin } from '../service/plugin.js';
import type { ReadOptions } from '../xml/read/reader.js';
import type { QName } from '../xml/values/names.js';
import type { Attachment } from './mime/attachment.js';
import type { ReceivedAttachment } from './mime/read.js';
import type { Alternative, PolicyContext } from './policy.js';
import type { SoapVersion } from './versions.js';

/** A SOAP request on its way out. */
export interface OutgoingSoapMessage extends OutgoingMessage {
  /** The version of the envelope. */
  readonly version: SoapVersion;
  /** The SOAP action, without quotes. */
  readonly action: string;
  /** What is sent beside the envelope. */
  readonly attachments: readonly Attachment[];
  /** @internal The attachments that go with `plainXml`. */
  plainAttachments?: readonly Attachment[] | undefined;
  /** @internal The call's plugins, for those that work together. */
  readonly plugins?: readonly SoapPlugin[] | undefined;
}

/** A SOAP reply on its way in. */
export interface IncomingSoapMessage extends IncomingMessage<OutgoingSoapMessage> {
  /** What came beside the envelope. */
  attachments: readonly ReceivedAttachment[];
  /** @internal The call's limits, its plugins, the names to redact, and what its WSDL knows as a header block. */
  readonly settings: ReadOptions & {
    readonly plugins?: readonly SoapPlugin[] | undefined;
    readonly redact?: readonly string[] | undefined;
    readonly declaresBlock?: ((name: QName) => boolean) | undefined;
  };
}

/** A plugin for a `SoapService`. A plain `Plugin` is one too. */
export interface SoapPlugin extends Plugin<OutgoingSoapMessage, IncomingSoapMessage> {
  /**
   * Runs when a reply's Header is parsed, before anything is mapped; throw or reject to refuse the reply. Unlike
   * `ingress` it also serves `stream`. `outgoing` is absent when the reply came from the cache.
   */
  checkHeader?(header: XmlNode | undefined, outgoing: OutgoingSoapMessage | undefined): void;
  /** @internal `stream` waits for the whole reply, so that `ingress` can run. */
  readonly readsWholeReply?: boolean;
  /** @internal How attachments are sent. */
  readonly packaging?: 'mtom' | 'swa';
  /** @internal A WSDL client replaces the plugin by these plugins and options, which meet the chosen alternative. */
  forPolicy?(context: PolicyContext): Pick<RequestOptions, 'auth' | 'tls'> & {
    readonly alternative: Alternative;
    readonly plugins: readonly SoapPlugin[];
  };
}
