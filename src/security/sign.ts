import { ValidationError } from '../common/errors.js';
import type { SoapPlugin } from '../soap/plugin.js';
import { isQualifiedName } from '../xml/values/names.js';
import { checkOptions, flag, names, oneOf, optional, SIGNING_KEY_RULES } from './keys/check.js';
import type { SigningKeyOptions } from './keys/options.js';
import { readSigningKey, type SigningKey } from './keys/read.js';
import { familyOf } from './keys/signing.js';
import { KEY_REFERENCES } from './request/key-info.js';
import type { SignatureOptions, SignOptions } from './request/options.js';
import type { Methods } from './request/signature.js';
import { Signer } from './request/signer.js';
import { protectingPlugin } from './request/steps.js';
import { DIGEST_METHODS, hashIn, SIGNATURE_METHODS } from './standards/algorithms.js';

/** A plugin that signs each request's Body, Timestamp and chosen headers. It runs after the others, wherever it is listed. */
export function sign(options: SignOptions): SoapPlugin;
/** A plugin that signs each request, with a key in any form: a PKCS#12 file, a `KeyObject`, or a signing function. */
export function sign(options: SigningKeyOptions & SignatureOptions): SoapPlugin;
export function sign(options: SigningKeyOptions & SignatureOptions): SoapPlugin {
  checkOptions('sign', options, {
    ...SIGNING_KEY_RULES,
    keyReference: oneOf(KEY_REFERENCES),
    headers: names,
    optionalHeaders: names,
    body: flag,
    timestamp: flag,
    protectToken: flag,
    endorsing: flag,
    signedToken: (value) =>
      value && !isEndorsingToken(options)
        ? "It needs endorsing: true, and the key reference 'binarySecurityToken' or 'pkiPath'."
        : flag(value),
    algorithm: oneOf(Object.keys(SIGNATURE_METHODS)),
    digest: oneOf(Object.keys(DIGEST_METHODS)),
    canonicalization: oneOf(['exclusive', 'inclusive']),
    prefixList: optional(
      (value) => Array.isArray(value) && value.every(isPrefix),
      "a list of prefixes, such as ['soap', '#default']",
    ),
    mustUnderstand: flag,
  });
  const { privateKey, pfx, certificate, passphrase, ...settings } = options;
  const key = readSigningKey(options, 'sign');
  const signer = new Signer(key, methodsFor(key, settings), settings);
  const identity = JSON.stringify(['sign', key.certificate[0].fingerprint256, settings]);
  return protectingPlugin(identity, (draft) => signer.steps(draft));
}

function methodsFor({ certificate }: SigningKey, settings: SignatureOptions): Methods {
  const family = familyOf(certificate[0].publicKey);
  const { algorithm = `${family}-sha256`, digest = hashIn(algorithm), canonicalization, prefixList } = settings;
  if (!algorithm.startsWith(family)) {
    throw new ValidationError(`It does not fit the key. Use '${family}-${hashIn(algorithm)}'.`, {
      path: 'sign.algorithm',
    });
  }
  if (prefixList?.length && canonicalization === 'inclusive') {
    throw new ValidationError('Inclusive canonicalization covers every prefix, so leave it out.', {
      path: 'sign.prefixList',
    });
  }
  return { algorithm, digest, canonicalization: { exclusive: canonicalization !== 'inclusive', prefixes: prefixList } };
}

function isEndorsingToken({ endorsing, keyReference = 'binarySecurityToken' }: SignatureOptions): boolean {
  return endorsing === true && (keyReference === 'binarySecurityToken' || keyReference === 'pkiPath');
}

function isPrefix(value: unknown): boolean {
  return value === '#default' || (typeof value === 'string' && isQualifiedName(value) && !value.includes(':'));
}
