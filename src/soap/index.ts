export type { QName } from '../xml/values/names.js';
export { type AddressingOptions, addressing } from './addressing.js';
export type { BuildXml, XmlInput, XmlObject, XmlScalar, XmlValue } from './body/value.js';
export { type XmlHelpers, xml } from './body/xml.js';
export { SoapFault, type SoapFaultFields } from './fault.js';
export {
  type Attachment,
  type AttachmentOptions,
  type AttachmentSource,
  attachment,
} from './mime/attachment.js';
export type { ReceivedAttachment } from './mime/read.js';
export type { CallOptions, HeaderBlocks, ServiceOptions, SoapOptions } from './options.js';
export { mtom, soapWithAttachments } from './packaging.js';
export type { IncomingSoapMessage, OutgoingSoapMessage, SoapPlugin } from './plugin.js';
export type { AddressingVersion } from './policy.js';
export type { SoapReply } from './reply.js';
export { SoapService } from './service.js';
export type { SoapVersion } from './versions.js';
