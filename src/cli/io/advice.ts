// The library's messages name its options, which have other names here.

/** The options that have no flag of their own, by what takes them. `--option` sets them. */
const OTHER_OPTIONS = {
  hydra: ['connectTimeout', 'keepAlive', 'localAddress', 'maxResponseBytes'],
  service: ['maxDepth', 'maxNodes', 'maxParts', 'maxExpansionBytes', 'timeZone'],
  redirects: ['limit', 'trust'],
  wsdl: ['maxDocuments'],
  tls: ['minVersion', 'maxVersion', 'ciphers', 'secureOptions', 'servername', 'verifyHost'],
} as const;

/** Each one's full name, such as `tls.ciphers`, with what takes it. */
export const OTHER_NAMES = new Map(
  Object.entries(OTHER_OPTIONS).flatMap(([part, names]) =>
    names.map((name) => [/^(?:tls|redirects)$/.test(part) ? `${part}.${name}` : name, part as OtherPart] as const),
  ),
);

export type OtherPart = keyof typeof OTHER_OPTIONS;

const OTHER = `(${[...OTHER_NAMES.keys()].join('|').replaceAll('.', '\\.')})`;
const PLUGIN = '(sign|verify|encrypt|decrypt)';

/** A credential in the list of those that a policy lacks. */
const credential = (names: string): RegExp => new RegExp(`(?<=not given: (?:.*; )?)(?:${names})(?=, )`, 'g');

const FLAGS: readonly (readonly [pattern: RegExp, flag: string])[] = [
  [/; or set the proxy option to false/, ''],
  [/([Tt])he imports option/g, '$1he --import option'],
  [/([Tt])he namespaces option/g, '$1he --prefix option'],
  [/([Tt])he (offline|endpoint|port|auth|proxy|timeout|action) option/g, '$1he --$2 option'],
  [/^(endpoint|port|service|operations|timeout|proxy|action):/, '--$1:'],
  [/^className:/, '--class-name:'],
  [/(?<=^|Check )socketPath/, '--unix-socket'],
  [/proxy\.username and proxy\.password/, 'the user and password in the URL of --proxy'],
  [/or allow redirects/, 'or list its origin in --option redirects.trust'],
  [/, and proxy\.scheme/, ''],
  [/tls\.verifyPeer: false/, '--insecure'],
  [/^pathOrUrl: /, ''],
  [/Set encoding to/, 'Set --wsdl-encoding to'],
  [/Set replyEncoding to/, 'Set --reply-encoding to'],
  [/emptyAsNull: true/, '--empty-as-null'],
  [/exact: true/, '--exact'],
  [/set lenient: true/, 'add --lenient'],
  [/pass xml\.omit\(\)/, 'add "$$unchecked": true to the object around it'],
  [/pass xml\.raw\(\)/, 'give the input as XML'],
  [/xml\.raw\(\) takes/, 'The input must be'],
  [/(?:tls\.cert or )?tls\.pfx|the tls option/, '--cert'],
  [/(?<![\w.])tls\.(ca|cert|key)\b/g, '--$1'],
  [/tls\.passphrase/, 'SOAP_HYDRA_PASSPHRASE'],
  [/^tls:/, '--cert:'],
  [/ to crypto\.constants\.SSL_OP_LEGACY_SERVER_CONNECT/, ' to 4'],
  [/Add fromPolicy\(credentials\)[^.]*\./, 'Add --policy.'],
  [/Add decrypt\(\{[^.]*\./, 'Add --decrypt.'],
  [/^fromPolicy:/, '--policy:'],
  [/^fromPolicy\.\w+: (?=The policy of)/, ''],
  [credential('username'), 'SOAP_HYDRA_USERNAME'],
  [credential('password'), 'SOAP_HYDRA_PASSWORD'],
  [credential('privateKey|decrypting|endorsing'), '--wss-key'],
  [credential('serverCertificate'), '--server-cert'],
  [/^(?:verify\.certificate|encrypt\.certificate|fromPolicy\.serverCertificate):/, '--server-cert:'],
  [/^(?:sign|fromPolicy)\.certificate:/, '--wss-cert:'],
  [/^(?:sign|decrypt|fromPolicy)\.(?:privateKey|pfx):/, '--wss-key:'],
  [/^(?:sign|verify|encrypt|decrypt|fromPolicy)\.passphrase:/, 'SOAP_HYDRA_WSS_PASSPHRASE:'],
  [/ Pass the file's content, not its path[^.]*\./, ''],
  [/^fromPolicy\.(\w+):/, '--option policy.$1:'],
  [/^usernameToken\.(?:username|password):/, '--user:'],
  [new RegExp(`^(${PLUGIN}\\.\\w+|${OTHER}):`), '--option $1:'],
  [new RegExp(`(\\w+): ([^ ]+) to ${PLUGIN}\\(\\)`, 'g'), '--option $3.$1=$2'],
  [new RegExp(`(\\w+) in ${PLUGIN}\\(\\)`, 'g'), '--option $2.$1'],
  [/fromPolicy\(\)/g, '--policy'],
  [new RegExp(`(?<![\\w.])${PLUGIN}\\(\\)`, 'g'), '--$1'],
  [new RegExp(`The ${OTHER} option`), '--option $1'],
  [new RegExp(`\\b([Rr]aise|[Ss]et|need|and|or|lower|in) ${OTHER}\\b`, 'g'), '$1 --option $2'],
  [/(--option [\w.]+) (?:set )?to (false|true|\d+|'[^']+')/g, '$1=$2'],
  [/, or stream it/, ''],
  [/Read it as a stream, or raise/, 'Raise'],
];

/** The excerpt of a reply that ends a message is the server's own words, and stays as it is. */
export function inCommandTerms(message: string): string {
  const end = message.search(/ It begins: |$/);
  const own = FLAGS.reduce((text, [pattern, flag]) => text.replace(pattern, flag), message.slice(0, end));
  return own + message.slice(end);
}
