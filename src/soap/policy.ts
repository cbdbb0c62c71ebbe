// What a WSDL's policy asks, as plain data. wsdl/ reads it, generated clients embed it, and security/ carries it out.
import type { RequestOptions } from '../hydra/options/options.js';
import type { QName } from '../xml/values/names.js';

/** The version of WS-Addressing: the W3C's, or the submission that came before it. */
export type AddressingVersion = '1.0' | '2004/08';

/** The alternatives that the server accepts, at least one. A request must meet one of them whole. */
export type Policy = readonly Alternative[];

/** One way to meet a policy. */
export interface Alternative {
  readonly addressing?: AddressingVersion | undefined;
  readonly mtom?: true | undefined;
  readonly https?: true | undefined;
  readonly clientCertificate?: true | undefined;
  readonly httpAuth?: 'basic' | 'digest' | 'ntlm' | 'negotiate' | undefined;
  readonly timestamp?: true | undefined;
  readonly username?: UsernameDemand | undefined;
  /** The client's signature over the message. */
  readonly signature?: SignatureDemand | undefined;
  /** A signature over the first one, or without one over the Timestamp. */
  readonly endorsement?: SignatureDemand | undefined;
  readonly encryption?: EncryptionDemand | undefined;
  /** Present where anything is signed or encrypted. */
  readonly suite?: Suite | undefined;
  readonly reply?: ReplyPromise | undefined;
  /** What else it asks, in words that follow "asks for". */
  readonly unsupported?: readonly string[] | undefined;
}

export interface UsernameDemand {
  readonly password: 'text' | 'digest' | 'none';
  readonly signed?: true | undefined;
  readonly encrypted?: true | undefined;
}

/** How a message names a certificate. The first two send it along. */
export type CertificateReference =
  'binarySecurityToken' | 'pkiPath' | 'issuerSerial' | 'thumbprint' | 'subjectKeyIdentifier';

export interface SignatureDemand extends Parts {
  readonly reference: CertificateReference;
  /** The signature covers its own certificate. */
  readonly coversToken?: true | undefined;
  /** Of an endorsement: the first signature covers its certificate. */
  readonly tokenIsSigned?: true | undefined;
}

export interface EncryptionDemand extends Parts {
  readonly reference: CertificateReference;
  readonly beforeSigning?: true | undefined;
  readonly signatures?: true | undefined;
}

/** How the server protects its replies. */
export interface ReplyPromise {
  readonly signed?: Parts | undefined;
  readonly encrypted?: Parts | undefined;
  readonly timestamp?: true | undefined;
  readonly confirmsSignature?: true | undefined;
}

export interface Parts {
  readonly body?: true | undefined;
  /** They count only where a message has them. */
  readonly headers?: readonly HeaderPattern[] | undefined;
}

/** What it leaves out may be anything. */
export type HeaderPattern = Partial<QName>;

export interface Suite {
  /** As the policy has it, such as `Basic256Sha256`. */
  readonly name: string;
  readonly signature: 'sha1' | 'sha256' | 'sha384' | 'sha512';
  readonly digest: 'sha1' | 'sha256';
  readonly cipher: `aes-${128 | 192 | 256}-${'cbc' | 'gcm'}` | '3des-cbc';
  readonly keyTransport: 'rsa-oaep-mgf1p' | 'rsa-1_5';
  readonly inclusive?: true | undefined;
}

/** What `fromPolicy()` is told of a call. */
export interface PolicyContext {
  readonly operation: string;
  readonly policy: Policy;
  readonly endpoint: string;
  /** The call's, with the hydra's beneath them. */
  readonly options: RequestOptions;
  /** Whether any operation of the port does. */
  portAsksForSecurity(): boolean;
}

const SECURITY_HEADER_NAMESPACE = /oasis-(?:200401-)?wss-wssecurity-|\/xmldsig#|\/xmlenc#/;

/** Whether a header block, or a child of the Security header, is among the parts. Those children count only by name. */
export function namesHeader({ headers = [] }: Parts, name: QName): boolean {
  return headers.some(
    ({ namespace = name.namespace, localName }) =>
      namespace === name.namespace &&
      (localName === undefined ? !SECURITY_HEADER_NAMESPACE.test(namespace) : localName === name.localName),
  );
}

/** Whether it asks for more than WS-Addressing and MTOM, which need no credentials. */
export function asksForSecurity({ addressing, mtom, ...others }: Alternative): boolean {
  return Object.values(others).some(Boolean);
}

/** What every alternative asks. */
export function demanded<Key extends 'addressing' | 'mtom'>(policy: Policy, key: Key): Alternative[Key] {
  return policy.every((alternative) => alternative[key]) ? policy[0]?.[key] : undefined;
}
