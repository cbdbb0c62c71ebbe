import type { Alternative, Parts, Policy, Suite } from '../../soap/policy.js';
import type { OperationModel } from '../port.js';

const PASSWORDS = { text: 'a password', digest: 'a password digest', none: 'no password' };
export const HTTP_SCHEMES = { basic: 'Basic', digest: 'Digest', ntlm: 'NTLM', negotiate: 'Negotiate' };
const MAX_NAMED_OPERATIONS = 8;

/** What the operations' policies ask, in paragraphs. Operations that ask the same share theirs. */
export function policyNotes(
  operations: readonly Pick<OperationModel, 'name' | 'policy'>[],
  layout: 'list' | 'prose',
): string[] {
  const groups = new Map<string, string[]>();
  for (const { name, policy } of operations) {
    const text = policyText(policy, layout);
    if (text !== '' && !groups.get(text)?.push(name)) groups.set(text, [name]);
  }
  return [...groups].map(([text, names]) => {
    const rest = names.length - MAX_NAMED_OPERATIONS;
    const named = inWords([...names.slice(0, MAX_NAMED_OPERATIONS), rest > 0 && `${rest} more`]);
    return `The policy${names.length < operations.length ? ` of ${named}` : ''} asks for${text}`;
  });
}

/** `a`, `a and b`, or `a, b and c`. */
export function inWords(items: readonly (string | false | undefined)[]): string {
  const given = items.filter(Boolean);
  return [given.slice(0, -1).join(', '), ...given.slice(-1)].filter(Boolean).join(' and ');
}

function policyText(policy: Policy = [], layout: 'list' | 'prose'): string {
  const lists = policy.map(demandsOf);
  if (lists.every((demands) => demands.length === 0)) return '';
  const texts = lists.map((demands) => {
    if (demands.length === 0) return ' nothing.';
    return layout === 'list' ? [':', ...demands].join('\n  - ') : `: ${demands.join('; ')}.`;
  });
  return texts.join('\nOr it asks for');
}

function demandsOf(alternative: Alternative): string[] {
  const { https, clientCertificate, httpAuth, timestamp, username, signature, endorsement, encryption, suite, reply } =
    alternative;
  const stamp = timestamp && 'the Timestamp';
  const token = 'the UsernameToken';
  const order = signature && (encryption?.beforeSigning ? ', before signing' : ', after signing');
  return [
    https && `HTTPS${clientCertificate ? ' with a client certificate' : ''}`,
    httpAuth && `HTTP ${HTTP_SCHEMES[httpAuth]} authentication`,
    timestamp && 'a Timestamp',
    username && `a UsernameToken with ${PASSWORDS[username.password]}`,
    signature &&
      `a signature with your certificate over ${partsOf(signature, stamp, username?.signed && token, signature.coversToken && 'the certificate')}`,
    endorsement &&
      `an endorsing signature with your certificate over ${partsOf(endorsement, signature ? 'the first signature' : stamp)}`,
    encryption &&
      `encryption of ${partsOf(encryption, username?.encrypted && token, encryption.signatures && 'the signature')} for the server's certificate${order ?? ''}`,
    suite && suiteOf(suite, alternative),
    reply &&
      `replies with ${inWords([reply.signed && `${partsOf(reply.signed)} signed`, reply.encrypted && `${partsOf(reply.encrypted)} encrypted`])}`,
    alternative.addressing && `WS-Addressing ${alternative.addressing}`,
    alternative.mtom && 'MTOM',
    ...(alternative.unsupported ?? []).map((feature) => `${feature} (not supported)`),
  ].filter((demand) => typeof demand === 'string');
}

function partsOf({ body, headers = [] }: Parts, ...others: (string | undefined)[]): string {
  const names = headers.flatMap(({ localName }) => localName ?? []);
  const groups = headers.filter(({ localName }) => localName === undefined);
  return inWords([
    body && 'the Body',
    ...others,
    ...groups.map(({ namespace }) => (namespace ? `the headers of ${namespace}` : 'all headers')),
    names.length > 0 && `the header${names.length > 1 ? 's' : ''} ${[...new Set(names)].join('/')}`,
  ]);
}

function suiteOf({ name, signature, digest, cipher, keyTransport }: Suite, { encryption, reply }: Alternative): string {
  const encrypts = (encryption ?? reply?.encrypted) !== undefined;
  const algorithms = inWords([
    `RSA-${signature.toUpperCase()} signatures`,
    `${digest.toUpperCase()} digests`,
    encrypts && cipher.toUpperCase(),
    encrypts && (keyTransport === 'rsa-1_5' ? 'RSA 1.5' : 'RSA-OAEP'),
  ]);
  return `the ${name} algorithm suite: ${algorithms}`;
}
