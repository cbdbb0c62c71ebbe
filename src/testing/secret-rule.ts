import { isSecretName, isValueOf, secrecyOf } from '../common/secrets.js';
import { localNameOf } from '../xml/values/names.js';

/** What says which names are secret. There are two only because recordings of version 1 were made by an older one. */
export interface SecretRule {
  /** Of an element, an attribute or a member. */
  secrecyOf: typeof secrecyOf;
  /** Whether a header, a field of a form or a query parameter is secret. */
  isSecretField(name: string, extraNames: readonly string[]): boolean;
  /** Of a parameter in a URL's path, as in `;jsessionid=`. */
  isSecretInPath(name: string, extraNames: readonly string[]): boolean;
}

/** A value that its name, or a name around it, makes secret. */
export interface Secret {
  /** The value's own name. */
  readonly name: string;
  /** False if only an element further out says that it is secret. */
  readonly isOwn: boolean;
  /**
   * A `credential` says who asks, and is another on each machine. A `key` says which record is asked for. Of a `token`,
   * which stands for all other names, that cannot be known.
   */
  readonly kind: 'credential' | 'key' | 'token';
}

/** What a signature or a cipher needs in order to be checked or read. It is public. */
const PUBLIC = /^(?:SecurityTokenReference|SignatureValue)$/;
const CREDENTIAL =
  /passw|pass(?:phrase|code)?$|pwd|secret|credential|cookie|signature|nonce|cv[cv]|pin(?:number|block)?$|.pincode$|^(?:pw|sig|sid|jwt|otp)$|sess(?:ion)?(?:id|handle)?$|auth(?:entication|ori[sz]ation)?(?:header|info|data)?$|(?:api|app|application|access|auth|authentication|authori[sz]ation|licen[cs]e|private|user|username|session|login|subscription|transaction|client|consumer|developer|merchant|security|shared|signing|encryption|refresh|bearer|csrf|^id)(?:key|token)/i;
/** Tokens that stand for a record or a page, and never for the caller. */
const RECORD_TOKEN =
  /(?:card|payment|paymentmethod|transaction|order|invoice|shipment|document|page|paging|pagination|next|continuation|resumption|cursor|sync)token$/;
/** What an operation such as `GetUser` is about. */
const SUBJECT =
  /^(?:get|find|lookup|check|describe|update|delete|cancel)(.+?)(?:details?|info|status|value)?(?:request)?$/;

export const SECRET_RULE: SecretRule = {
  secrecyOf: (name, extraNames) => (PUBLIC.test(name) ? undefined : secrecyOf(localNameOf(name), extraNames)),
  isSecretField: isSecretName,
  isSecretInPath: isSecretName,
};

/** Judges a value by the names that it goes by, from the outermost to its own. `undefined` if it is no secret. */
export function judge(
  names: readonly string[],
  secrecy: (name: string) => ReturnType<typeof secrecyOf>,
): Secret | undefined {
  const [name = '', parent = ''] = [names.at(-1), names.at(-2)];
  const isInherited = secrecy(parent) === 'own' && isValueOf(parent, name);
  const isOwn = secrecy(name) !== undefined || isInherited;
  const causes = names.filter(
    (each, at) => secrecy(each) === 'all' || (isOwn && at >= names.length - 2 && secrecy(each)),
  );
  if (causes.length === 0) return undefined;
  const section = names[0] === 'Envelope' ? names[1] : undefined;
  // An operation such as ResetPassword makes no credential of its arguments.
  const telling = section === 'Body' && names.length > 3 ? causes.filter((each) => each !== names[2]) : causes;
  const nearest = telling.at(-1) ?? '';
  const isKey = /key$/i.test(nearest) || RECORD_TOKEN.test(lettersOf(nearest));
  const operation = section === 'Body' ? names[2] : undefined;
  const isCredential =
    telling.some((each) => namesCredential(lettersOf(each), operation)) ||
    (section === 'Header' && (names[2] === 'Security' || !(isKey && secrecy(nearest) === 'own')));
  return { name, isOwn, kind: isCredential ? 'credential' : isKey ? 'key' : 'token' };
}

/** A `UserKey` says who asks, but in `GetUser` it may as well say who is asked for. */
function namesCredential(name: string, operation = ''): boolean {
  if (!CREDENTIAL.test(name) || RECORD_TOKEN.test(name)) return false;
  const [, owner] = /^(.+)(?:key|token|id|name)$/.exec(name) ?? [];
  return owner === undefined || owner !== SUBJECT.exec(lettersOf(operation))?.[1];
}

function lettersOf(name: string): string {
  return name.replace(/[^a-z]/gi, '').toLowerCase();
}
