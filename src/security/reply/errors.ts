import { SecurityError } from '../../common/errors.js';

/** Text of the reply, fit for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.slice(0, 150));
}

export function rearranged(how: string): SecurityError {
  return new SecurityError(`The reply was rearranged: ${how}.`);
}

export function tooCostly(why: string): SecurityError {
  return new SecurityError(`The reply is too costly to check: ${why}.`);
}

/** One error for every cause. Whoever can tell the causes apart can use a client to decrypt, a guess at a time. */
export function undecryptable(): SecurityError {
  return new SecurityError(
    "The reply cannot be decrypted: it was altered, or encrypted for another key. Check that the server has the certificate of decrypt()'s key, and that it uses no shared or derived keys. Under CBC, a reply that verify() refuses can get this error too: check its certificate, and whether the server needs allowSha1 or allowUnsigned.",
  );
}
