import { schema, wsdlText } from './build.js';

/** A logger that keeps its warnings. */
export function listening() {
  const warnings: string[] = [];
  return { warnings, logger: { debug() {}, warn: (message: string) => warnings.push(message) } };
}

export const SP_11 = 'http://schemas.xmlsoap.org/ws/2005/07/securitypolicy';
export const SP_12 = 'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702';
export const WSA = 'http://www.w3.org/2005/08/addressing';

const prefixes = (sp: string) =>
  `xmlns:sp="${sp}" xmlns:wsp="${sp === SP_11 ? 'http://schemas.xmlsoap.org/ws/2004/09/policy' : 'http://www.w3.org/ns/ws-policy'}"
  xmlns:wsu="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd" xmlns:wsaw="http://www.w3.org/2006/05/addressing/wsdl"`;

/** An assertion with its nested policy. The tag may have attributes. */
export const sp = (tag: string, ...nested: string[]) =>
  nested.length === 0
    ? `<sp:${tag}/>`
    : `<sp:${tag}><wsp:Policy>${nested.join('')}</wsp:Policy></sp:${tag.split(' ')[0]}>`;
export const policy = (...assertions: string[]) => `<wsp:Policy>${assertions.join('')}</wsp:Policy>`;
export const either = (...choices: string[]) =>
  `<wsp:ExactlyOne>${choices.map((choice) => `<wsp:All>${choice}</wsp:All>`).join('')}</wsp:ExactlyOne>`;
export const header = (name: string, namespace = WSA) =>
  `<sp:Header ${name && `Name="${name}"`} Namespace="${namespace}"/>`;
export const signed = (...parts: string[]) => `<sp:SignedParts>${parts.join('')}</sp:SignedParts>`;
export const encrypted = (...parts: string[]) => `<sp:EncryptedParts>${parts.join('')}</sp:EncryptedParts>`;
export const x509 = (inclusion: string, ...nested: string[]) =>
  sp(`X509Token sp:IncludeToken="${SP_12}/IncludeToken/${inclusion}"`, sp('WssX509V3Token10'), ...nested);
export const username = (kind = 'Signed', ...nested: string[]) =>
  sp(`${kind}SupportingTokens`, sp('UsernameToken', sp('WssUsernameToken10'), ...nested));

export const BODY = sp('Body');
export const TIMESTAMP = sp('IncludeTimestamp');
export const ADDRESSING = '<wsaw:UsingAddressing/>';
export const MTOM =
  '<m:OptimizedMimeSerialization xmlns:m="http://schemas.xmlsoap.org/ws/2004/09/policy/optimizedmimeserialization"/>';
const LAYOUT = sp('Layout', sp('Strict'));

export const transport = (more = TIMESTAMP, token = sp('HttpsToken RequireClientCertificate="false"')) =>
  sp('TransportBinding', sp('TransportToken', token), sp('AlgorithmSuite', sp('Basic256')), LAYOUT, more);

export const asymmetric = ({
  suite = sp('AlgorithmSuite', sp('Basic256Sha256')),
  initiator = x509('AlwaysToRecipient'),
  recipient = x509('Never'),
  more = TIMESTAMP,
} = {}) =>
  sp(
    'AsymmetricBinding',
    sp('InitiatorToken', initiator),
    sp('RecipientToken', recipient),
    suite,
    LAYOUT,
    more,
    sp('OnlySignEntireHeadersAndBody'),
  );

/** A WSDL whose operation `Op` takes and gives a string. Each member of `places` is put inside that element. */
export function policyWsdl(places: Record<string, string>, version = SP_12) {
  const { top, binding, port, service, portType, operation, message, input, output } = places;
  return wsdlText(schema('<element name="Op" type="string"/>'), { top, binding, action: 'urn:op' })
    .replace('<w:definitions', `$& ${prefixes(version)}`)
    .replace(/<w:service [^>]*>/, `$&${service ?? ''}`)
    .replace(/<w:port [^>]*>/, `$&${port ?? ''}`)
    .replace(/<w:portType [^>]*>/, `$&${portType ?? ''}`)
    .replace(/<w:message [^>]*>/, `$&${message ?? ''}`)
    .replace('<s:operation ', `${operation ?? ''}$&`)
    .replace('<w:input>', `$&${input ?? ''}`)
    .replace('<w:output>', `$&${output ?? ''}`);
}

/** A policy as a document of its own. */
export const policyDocument = (content: string, attributes = '') =>
  `<wsp:Policy ${prefixes(SP_12)} ${attributes}>${content}</wsp:Policy>`;

/** As WCF publishes mutual certificates: version 1.1, by reference, with the parts on each message. */
export function wcfMutualCertificate() {
  const named = (id: string, content: string) => `<wsp:Policy wsu:Id="${id}">${either(content)}</wsp:Policy>`;
  const headers = ['To', 'From', 'FaultTo', 'ReplyTo', 'MessageID', 'RelatesTo', 'Action'].map((name) => header(name));
  const parts = signed(BODY, ...headers) + encrypted(BODY);
  const binding = asymmetric({ suite: sp('AlgorithmSuite', sp('Basic256')), more: TIMESTAMP + sp('EncryptSignature') });
  const wss = sp('Wss10', sp('MustSupportRefKeyIdentifier'), sp('MustSupportRefIssuerSerial'));
  const refer = (id: string) => `<wsp:PolicyReference URI="#${id}"/>`;
  const top =
    named('B_policy', binding + wss + ADDRESSING) +
    named('B_Op_Input_policy', parts) +
    named('B_Op_output_policy', parts);
  return policyWsdl(
    { top, binding: refer('B_policy'), input: refer('B_Op_Input_policy'), output: refer('B_Op_output_policy') },
    SP_11,
  );
}

/** As WCF publishes a client certificate in the message, over TLS. */
export function wcfCertificateOverTransport() {
  const endorsing = sp(
    'EndorsingSupportingTokens',
    x509('AlwaysToRecipient', sp('RequireThumbprintReference')),
    signed(header('To')),
  );
  const rest = sp('Wss11', sp('MustSupportRefThumbprint')) + sp('Trust10', sp('MustSupportIssuedTokens')) + ADDRESSING;
  return policyWsdl({ binding: policy(either(transport() + endorsing + rest)) }, SP_11);
}
