// Compares a finished request with its policy. It looks at the message, so a header that a user wrote counts too.
import { ValidationError } from '../../common/errors.js';
import { hasHeader } from '../../hydra/messages/headers.js';
import type { RequestOptions } from '../../hydra/options/options.js';
import { EnvelopeEditor } from '../../soap/envelope-editor.js';
import type { OutgoingSoapMessage } from '../../soap/plugin.js';
import { type Alternative, namesHeader, type Parts, type Policy } from '../../soap/policy.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { attributeNamed } from './expressions.js';
import { HTTP_SCHEMES } from './words.js';

const ENCRYPTED_BODY = /<(?:[\w.-]+:)?Body\b[^>]*>\s*<(?:[\w.-]+:)?EncryptedData\b/;
const OUR_TOKENS = /^(?:Timestamp|UsernameToken|BinarySecurityToken|Signature|Encrypted(?:Key|Data)|ReferenceList)$/;

export interface Shortfall {
  /** What the request lacks, in words. */
  readonly lacks: readonly string[];
  /** What would supply it, in sentences. */
  readonly advice: readonly string[];
}

/** What a request lacks for the alternative that it comes nearest to, or `undefined` if it meets one. */
export function shortfallOf(
  policy: Policy,
  message: OutgoingSoapMessage,
  options: RequestOptions,
  endpoint: URL,
): Shortfall | undefined {
  const editor = readable(message.xml);
  if (!editor) return undefined;
  const tokens = editor.blocks.filter(named('Security')).flatMap((block) => block.elements());
  const hasAuth =
    options.auth || endpoint.username !== '' || [options, message].some((each) => hasHeader(each, 'authorization'));
  const shortfalls = policy.map((alternative): Shortfall => {
    const { https, clientCertificate, httpAuth, unsupported = [] } = alternative;
    // A token that this package never writes is the user's own answer to what it cannot do.
    const beyond = tokens.every(({ name }) => OUR_TOKENS.test(name.localName)) ? unsupported : [];
    const groups: [lacks: readonly (string | false | undefined)[], advice: string][] = [
      [[https && endpoint.protocol !== 'https:' && 'HTTPS'], 'Use an https endpoint.'],
      [[clientCertificate && !options.tls?.cert && !options.tls?.pfx && 'a client certificate'], 'Set the tls option.'],
      [[httpAuth && !hasAuth && `HTTP ${HTTP_SCHEMES[httpAuth]} authentication`], 'Set the auth option.'],
      [
        missingProtection(alternative, editor, tokens, message.xml),
        beyond.length > 0 ? '' : 'Add fromPolicy(credentials), from soap-hydra/security, to the plugins.',
      ],
      [beyond.map((feature) => `${feature} (not supported)`), ''],
    ];
    return {
      lacks: groups.flatMap(([lacks]) => lacks.filter((lack) => typeof lack === 'string')),
      advice: groups.flatMap(([lacks, advice]) => (advice && lacks.some(Boolean) ? advice : [])),
    };
  });
  if (shortfalls.some(({ lacks }) => lacks.length === 0)) return undefined;
  const supported = shortfalls.filter((_, index) => !policy[index]?.unsupported);
  return (supported.length > 0 ? supported : shortfalls).sort((a, b) => a.lacks.length - b.lacks.length)[0];
}

function missingProtection(
  { timestamp, username, signature, endorsement, encryption }: Alternative,
  { blocks, body }: EnvelopeEditor,
  tokens: readonly XmlElement[],
  xml: string,
): (string | false | undefined)[] {
  // An encrypted token could be any, and gets the benefit of the doubt.
  const isVeiled = tokens.some(named('EncryptedData'));
  const user = tokens.find(named('UsernameToken'));
  const isDigest = user?.elements().find(named('Password'))?.attribute('Type')?.endsWith('Digest') ?? false;
  const signatures = tokens.filter(named('Signature'));
  const covered = signatures
    .flatMap((each) => each.elements().find(named('SignedInfo'))?.elements() ?? [])
    .map((reference) => reference.attribute('URI'));
  const present = (parts: Parts): XmlElement[] => [...blocks, ...tokens].filter(({ name }) => namesHeader(parts, name));
  const unsigned = (parts: Parts, more?: XmlElement): string[] =>
    [...(parts.body ? [body] : []), ...present(parts), ...(more ? [more] : [])]
      .filter((part) => !covered.includes(`#${attributeNamed(part, 'Id')}`))
      .map(({ name }) => `a signature over ${name.localName}`);
  const signing = (): (string | false | undefined)[] => {
    if (signatures.length === 0) return [!isVeiled && (signature ?? endorsement) && 'a signature'];
    return [
      ...(signature ? unsigned(signature, username?.signed && user) : []),
      ...(endorsement ? unsigned(endorsement) : []),
      signature && endorsement && signatures.length < 2 && !isVeiled && 'an endorsing signature',
    ];
  };
  return [
    timestamp && !tokens.some(named('Timestamp')) && 'a Timestamp',
    username && !user && !isVeiled && 'a UsernameToken',
    username?.password === 'digest' && user && !isDigest && 'a password digest',
    ...signing(),
    encryption?.body && !ENCRYPTED_BODY.test(xml) && 'encryption of the Body',
    ...[encryption && present(encryption), username?.encrypted && user, encryption?.signatures && signatures[0]]
      .flat()
      .map((part) => part && `encryption of ${part.name.localName}`),
  ];
}

function named(localName: string): (element: XmlElement) => boolean {
  return ({ name }) => name.localName === localName;
}

/** A plugin may have made the request into something else, of which nothing can be said. */
function readable(xml: string): EnvelopeEditor | undefined {
  try {
    return new EnvelopeEditor(xml);
  } catch (error) {
    if (error instanceof ValidationError) return undefined;
    throw error;
  }
}
