import { ValidationError } from '../common/errors.js';
import type { SoapPlugin } from '../soap/plugin.js';
import { chainOf } from './keys/certificate.js';
import { certificates, checkOptions, flag, KEY_RULES, names, oneOf } from './keys/check.js';
import type { CertificateSource } from './keys/options.js';
import { readCertificates, requireRsa, soleHolder } from './keys/read.js';
import { Encryptor } from './request/encryptor.js';
import { KEY_REFERENCES } from './request/key-info.js';
import type { EncryptionOptions } from './request/options.js';
import { protectingPlugin } from './request/steps.js';
import { ENCRYPTION_METHODS, KEY_TRANSPORTS } from './standards/ciphers.js';

/** The options of `encrypt()`. */
export interface EncryptOptions extends EncryptionOptions {
  /** The server's X.509 certificate for encryption, with an RSA key. It may come with its chain. */
  readonly certificate: CertificateSource;
  /** Opens a PKCS#12 file that holds the certificate. Default: none. */
  readonly passphrase?: string | undefined;
}

/** A plugin that encrypts each request for the server: the Body's content, or chosen elements, and chosen headers. */
export function encrypt(options: EncryptOptions): SoapPlugin {
  checkOptions('encrypt', options, {
    certificate: certificates,
    passphrase: KEY_RULES.passphrase,
    body: flag,
    elements: names,
    contents: names,
    headers: names,
    optionalHeaders: names,
    algorithm: oneOf(Object.keys(ENCRYPTION_METHODS)),
    keyTransport: oneOf(Object.keys(KEY_TRANSPORTS)),
    keyReference: oneOf(KEY_REFERENCES),
    order: oneOf(['signThenEncrypt', 'encryptThenSign']),
    allowPlainAttachments: flag,
    mustUnderstand: flag,
  });
  const { certificate, passphrase, ...settings } = options;
  const { elements, contents, headers, optionalHeaders, body = !(elements ?? contents) } = settings;
  if (!body && ![elements, contents, headers, optionalHeaders].some((list) => list?.length)) {
    throw new ValidationError('Nothing is left to encrypt. Encrypt the Body, an element or a header.', {
      path: 'encrypt',
    });
  }
  const origin = { plugin: 'encrypt', option: 'certificate', passphrase };
  const chain = readCertificates(certificate, origin);
  const recipient = chainOf(soleHolder(chain, origin), chain);
  requireRsa(recipient[0].publicKey, origin);
  return protectingPlugin(JSON.stringify(['encrypt', recipient[0].fingerprint256, settings]), (draft) =>
    new Encryptor(draft, recipient, { ...settings, body }).steps(),
  );
}
