import type { CertificateReference, SignatureDemand, UsernameDemand } from '../../soap/policy.js';
import type { Assertions } from './assertions.js';
import { attributeNamed } from './expressions.js';
import { readParts } from './parts.js';

const SUPPORTING = /^(Signed)?(Endorsing)?(Encrypted)?SupportingTokens$/;
/** What 1.1 lets a list of tokens repeat from its binding. */
const NO_TOKEN = /^(?:AlgorithmSuite|Layout)$/;

export interface SupportingTokens {
  username?: UsernameDemand | undefined;
  endorsement?: SignatureDemand | undefined;
  /** A token is to be encrypted, and only TLS can do it. */
  needsTls?: boolean | undefined;
}

/** Unless `isByMessage`, a token is signed and encrypted by TLS, and needs nothing more. */
export function readSupportingTokens(from: Assertions, isByMessage: boolean, encrypts: boolean): SupportingTokens {
  const found: SupportingTokens = {};
  for (const list of from.takeAll(SUPPORTING)) {
    const [, signed, endorsing, encrypted] = SUPPORTING.exec(list.name) ?? [];
    const isSigned = (isByMessage && signed !== undefined) || undefined;
    if (encrypted && !isByMessage) found.needsTls = true;
    for (const token of list.takeAll('UsernameToken')) {
      if (endorsing) from.lack('a signature with a key that is derived from a password');
      // 1.1 has no word for an encrypted token. WCF and Metro mean one by a signed token, where they encrypt at all.
      const isImplied = isSigned && encrypts && token.node?.name.namespace.includes('/2005/07/');
      found.username = {
        password: (token.has('NoPassword') && 'none') ?? (token.has('HashPassword') && 'digest') ?? 'text',
        signed: isSigned ?? found.username?.signed,
        encrypted: (isByMessage && (encrypted !== undefined || isImplied)) || found.username?.encrypted,
      };
      token.refuse(/DerivedKeys$/);
    }
    for (const token of list.takeAll('X509Token')) {
      if (!endorsing) from.lack('a supporting certificate that signs nothing');
      else if (found.endorsement) from.lack('several endorsing certificates');
      else found.endorsement = { ...readParts(list, 'Signed'), reference: referenceOf(token), tokenIsSigned: isSigned };
      const isSent = /^(?:binarySecurityToken|pkiPath)$/.test(found.endorsement?.reference ?? '');
      if (endorsing && isSigned && !isSent) from.lack('a signed endorsing certificate that is not sent');
      if (endorsing && encrypted && isByMessage) from.lack('an encrypted endorsing certificate');
    }
    list.takeAll(NO_TOKEN);
    // The parts that a token is to sign mean nothing without it, and it is named already.
    list.refuse(/^(?!Signed(?:Parts|Elements)$)/);
  }
  return found;
}

/** How a request names the certificate of one side of an asymmetric binding. */
export function readCertificate(
  binding: Assertions,
  side: 'Initiator' | 'Recipient',
  use: 'Signature' | 'Encryption',
): CertificateReference {
  const holder = binding.take(`${side}${use}Token`) ?? binding.take(`${side}Token`);
  const token = holder?.take('X509Token');
  holder?.refuse(/Token$/);
  if (token) return referenceOf(token);
  return side === 'Initiator' ? 'binarySecurityToken' : 'issuerSerial';
}

/** A certificate that is sent is referred to directly. The Require…Reference assertions are for one that is not. */
function referenceOf(token: Assertions): CertificateReference {
  token.refuse(/DerivedKeys$|Pkcs7/);
  const inclusion = (token.node && attributeNamed(token.node, 'IncludeToken')) ?? '';
  if (!/\/(?:Never|AlwaysToInitiator)$/.test(inclusion))
    return token.has(/PkiPath/) ? 'pkiPath' : 'binarySecurityToken';
  if (token.has('RequireThumbprintReference')) return 'thumbprint';
  return token.has('RequireKeyIdentifierReference') ? 'subjectKeyIdentifier' : 'issuerSerial';
}
