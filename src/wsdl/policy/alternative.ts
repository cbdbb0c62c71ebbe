// WS-SecurityPolicy 1.1 and 1.2: turns one list of assertions into what a client has to do.
import type { AddressingVersion, Alternative, ReplyPromise } from '../../soap/policy.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { Assertions } from './assertions.js';
import { isTrue, type Relevance } from './expressions.js';
import { readParts } from './parts.js';
import { readSuite } from './suite.js';
import { readCertificate, readSupportingTokens } from './tokens.js';

export const ADDRESSING_NS = /^http:\/\/(?:www\.w3\.org|schemas\.xmlsoap\.org\/ws)\/\d{4}\/\d\d\/addressing/;
const SECURITY_NS = /^http:\/\/(?:schemas\.xmlsoap\.org|docs\.oasis-open\.org|www\.bea\.com)\/.*security\/?policy/;
const WCF_HTTP_NS = 'http://schemas.microsoft.com/ws/06/2004/policy/http';
const HTTP_AUTH = /^(?:Http)?(Basic|Digest|Ntlm|Negotiate)Authentication$/;
const MTOM = /^(?:OptimizedMimeSerialization|MTOM)$/;
/** These say what either side can process, or ask for what only the caller can give. */
const NO_DEMAND = /^(?:Wss1[01]|Trust1[03]|Required(?:Parts|Elements))$/;

/** What needs no credentials is done only where it is required. Assertions of unknown vendors are for their own tools. */
export const relevance: Relevance = (node) => {
  const { namespace, localName } = node.name;
  if (SECURITY_NS.test(namespace) || namespace === WCF_HTTP_NS) return 'always';
  const isKnown = addressingVersion(node) || MTOM.test(localName) || /^(?:RMAssertion|BinaryEncoding)$/.test(localName);
  return isKnown ? 'required' : undefined;
};

/** The version of WS-Addressing that an element asserts, if it does. */
export function addressingVersion({ name }: XmlElement): AddressingVersion | undefined {
  if (!/^(?:Using)?Addressing$/.test(name.localName) || !ADDRESSING_NS.test(name.namespace)) return undefined;
  return versionOfNamespace(name.namespace);
}

export function versionOfNamespace(namespace: string): AddressingVersion {
  return namespace.includes('/2004/') ? '2004/08' : '1.0';
}

/** `reply` holds the assertions on the output, and is absent for a one-way operation. */
export function readAlternative(request: Assertions, reply: Assertions | undefined): Alternative {
  const transport = request.take('TransportBinding');
  const asymmetric = request.take('AsymmetricBinding');
  const symmetric = request.take('SymmetricBinding');
  if (symmetric) request.lack('a symmetric binding');
  symmetric?.take('ProtectionToken')?.refuse(/^(?!X509Token$)/);
  const binding = asymmetric ?? transport ?? symmetric ?? Assertions.none();
  const https = transport?.take('TransportToken')?.take('HttpsToken');
  // TLS signs and encrypts the whole message.
  const isByTls = transport !== undefined && !asymmetric;
  const [signed, encrypted] = (['Signed', 'Encrypted'] as const).map((kind) => readParts(request, kind, isByTls));
  const isByMessage = !symmetric && (asymmetric ?? signed ?? encrypted) !== undefined;
  const timestamp = binding.has('IncludeTimestamp');
  const tokens = readSupportingTokens(request, isByMessage, encrypted !== undefined);
  const coversToken = binding.has('ProtectTokens');

  // A binding that names no certificate for the client only encrypts.
  const signsTokens =
    binding.has(/^Initiator(?:Signature)?Token$/) && (timestamp ?? tokens.username?.signed ?? tokens.endorsement);
  const signs = isByMessage && (signed ?? signsTokens) !== undefined;
  const signature = signs
    ? { ...signed, reference: readCertificate(binding, 'Initiator', 'Signature'), coversToken }
    : undefined;
  const signatures = signs ? binding.has('EncryptSignature') : undefined;
  const encryption =
    isByMessage && (encrypted ?? signatures ?? tokens.username?.encrypted)
      ? {
          ...encrypted,
          reference: readCertificate(binding, 'Recipient', 'Encryption'),
          beforeSigning: binding.has('EncryptBeforeSigning'),
          signatures,
        }
      : undefined;
  const endorsement = tokens.endorsement && { ...tokens.endorsement, coversToken };
  const promise = reply && !symmetric ? readReply(reply, request) : undefined;
  if (binding.take('Layout')?.has('LaxTsLast') && timestamp) request.lack('a Timestamp that comes last');
  const scheme = HTTP_AUTH.exec((request.take(HTTP_AUTH) ?? https?.take(HTTP_AUTH))?.name ?? '')?.[1];

  const alternative: Alternative = {
    addressing: request.takeAll(/^(?:Using)?Addressing$/).map(({ node }) => node && addressingVersion(node))[0],
    mtom: request.has(MTOM),
    https: transport !== undefined || tokens.needsTls || undefined,
    clientCertificate:
      (https?.node && isTrue(https.node, 'RequireClientCertificate')) || https?.has('RequireClientCertificate'),
    httpAuth: scheme?.toLowerCase() as Alternative['httpAuth'],
    timestamp: timestamp ?? (endorsement && !signature ? true : undefined),
    username: tokens.username,
    signature,
    endorsement,
    encryption,
    suite: (signature ?? endorsement ?? encryption ?? promise) && readSuite(binding),
    reply: promise,
  };
  request.takeAll(NO_DEMAND);
  request.refuse(/^/);
  return { ...alternative, unsupported: request.lacks() };
}

function readReply(reply: Assertions, request: Assertions): ReplyPromise | undefined {
  const binding = reply.take('AsymmetricBinding');
  if (!binding && reply.has('TransportBinding')) return undefined;
  const signed = readParts(reply, 'Signed');
  // Only a signed Body is verified, so any other promise of a signature would be dropped in silence.
  if (!signed?.body) for (const words of reply.lacks() ?? []) request.lack(words);
  const encrypted = readParts(reply, 'Encrypted');
  if (!signed && !encrypted) return undefined;
  const confirmsSignature = reply.take('Wss11')?.has('RequireSignatureConfirmation');
  return { signed, encrypted, timestamp: binding?.has('IncludeTimestamp'), confirmsSignature };
}
