import { SecurityError, ValidationError } from '../../common/errors.js';
import type { SoapPlugin } from '../../soap/plugin.js';
import type { Alternative, Parts, SignatureDemand, Suite, UsernameDemand } from '../../soap/policy.js';
import { decryption } from '../decrypt.js';
import { encrypt } from '../encrypt.js';
import { withoutAuthorities } from '../keys/certificate.js';
import type { KeyOptions } from '../keys/options.js';
import { readKeys, type SigningKey } from '../keys/read.js';
import { unwrap } from '../reply/wrapped-key.js';
import type { SignatureOptions } from '../request/options.js';
import { sign } from '../sign.js';
import { KEY_TRANSPORTS } from '../standards/ciphers.js';
import { DS_NS, WSSE_NS } from '../standards/namespaces.js';
import { timestamp } from '../timestamp.js';
import { usernameToken } from '../username-token.js';
import { verify } from '../verify.js';
import { encryptsReply } from './choose.js';
import type { Credentials } from './credentials.js';

const USERNAME_TOKEN = `{${WSSE_NS}}UsernameToken`;
const SIGNATURE = `{${DS_NS}}Signature`;

/** The plugins that carry out an alternative, whose credentials are known to be there. */
export function pluginsFor(alternative: Alternative, credentials: Credentials): SoapPlugin[] {
  const { username, signature, endorsement, suite } = alternative;
  return [
    // A signature brings a Timestamp of its own, unless the user's plugin has made one.
    alternative.timestamp && !signature && !endorsement && timestamp(),
    username && tokenPlugin(username, credentials),
    ...(suite ? [...protecting(alternative, suite, credentials), ...checking(alternative, suite, credentials)] : []),
  ].filter((plugin) => typeof plugin === 'object');
}

function tokenPlugin(
  { password: passwordType }: UsernameDemand,
  { username = '', password = '' }: Credentials,
): SoapPlugin {
  return usernameToken(passwordType === 'none' ? { username } : { username, password, passwordType });
}

function protecting(alternative: Alternative, suite: Suite, credentials: Credentials): (SoapPlugin | undefined)[] {
  const { username, signature, endorsement, encryption } = alternative;
  const { privateKey, endorsing, serverCertificate: [recipient] = [] } = credentials;
  const signing = (key: SigningKey, demand: SignatureDemand, more: SignatureOptions): SoapPlugin =>
    sign({
      ...key,
      body: demand.body === true,
      optionalHeaders: namesOf(demand, demand === signature && username?.signed && USERNAME_TOKEN),
      timestamp: alternative.timestamp === true,
      keyReference: demand.reference,
      protectToken: demand.coversToken,
      // The suites know only RSA.
      algorithm: credentials.algorithm ?? (isRsa(key) ? `rsa-${suite.signature}` : undefined),
      digest: suite.digest,
      canonicalization: suite.inclusive && 'inclusive',
      ...more,
    });
  return [
    signature && privateKey && signing(privateKey, signature, {}),
    endorsement &&
      endorsing &&
      signing(endorsing, endorsement, { endorsing: true, signedToken: endorsement.tokenIsSigned }),
    encryption &&
      recipient &&
      encrypt({
        certificate: recipient,
        body: encryption.body === true,
        optionalHeaders: namesOf(encryption, username?.encrypted && USERNAME_TOKEN, encryption.signatures && SIGNATURE),
        algorithm: suite.cipher,
        keyTransport: suite.keyTransport,
        keyReference: encryption.reference,
        order: encryption.beforeSigning && 'encryptThenSign',
        // A policy that wants them encrypted says so, and is refused.
        allowPlainAttachments: true,
      }),
  ];
}

function checking(alternative: Alternative, suite: Suite, credentials: Credentials): (SoapPlugin | undefined)[] {
  const { encryption, reply } = alternative;
  const { decrypting, serverCertificate = [], verification } = credentials;
  if (decrypting && encryptsReply(alternative) && suite.keyTransport === 'rsa-1_5') requireRsa15(decrypting, suite);
  return [
    // Even a one-way operation may get an encrypted fault.
    decrypting &&
      (encryption ?? reply) &&
      decryption(
        {
          ...decrypting,
          // Otherwise a reply could be relabelled as CBC, which can be made to leak.
          algorithms: suite.name.includes('GCM') ? ['aes-128-gcm', 'aes-192-gcm', 'aes-256-gcm'] : undefined,
        },
        reply?.encrypted && { ...reply.encrypted, remedy: 'list the plugins yourself in place of fromPolicy()' },
      ),
    reply?.signed?.body &&
      verify({
        ...verification,
        certificate: serverCertificate.flatMap((chain) => withoutAuthorities(chain)),
        allowSha1: verification.allowSha1 ?? (suite.signature === 'sha1' || suite.digest === 'sha1'),
        requireTimestamp: verification.requireTimestamp ?? reply.timestamp,
        confirmation: verification.confirmation ?? (reply.confirmsSignature && 'required'),
      }),
  ];
}

/** Found out now, since later the server would have done the work, and its answer would be lost. */
function requireRsa15(key: KeyOptions, { name }: Suite): void {
  const probe = {
    algorithm: KEY_TRANSPORTS['rsa-1_5'],
    digest: '',
    mask: '',
    label: undefined,
    value: Uint8Array.of(1),
  };
  try {
    for (const each of readKeys(key, 'fromPolicy').keys) unwrap(probe, each);
  } catch (cause) {
    if (!(cause instanceof SecurityError)) throw cause;
    throw new ValidationError(`Under the suite ${name}, no reply could be read. ${cause.message}`, {
      path: 'fromPolicy',
    });
  }
}

function namesOf({ headers = [] }: Parts, ...tokens: (string | false | undefined)[]): string[] {
  const names = headers.map(({ namespace, localName = '*' }) => (namespace ? `{${namespace}}${localName}` : localName));
  return [...names, ...tokens.filter((token) => typeof token === 'string')];
}

function isRsa({ certificate }: SigningKey): boolean {
  return certificate[0].publicKey.asymmetricKeyType === 'rsa';
}
