import { ValidationError } from '../common/errors.js';
import { warnOnce } from '../common/logging.js';
import type { XmlInput, XmlObject } from '../soap/body/value.js';
import { xml } from '../soap/body/xml.js';
import { Dialect } from '../soap/dialect.js';
import { type Section, writeBody, writeEnvelope } from '../soap/envelope.js';
import { versionOf } from '../soap/versions.js';
import { localNameOf } from '../xml/values/names.js';
import { type OutChild, OutElement } from '../xml/write/element.js';
import { xmlDeclaration } from '../xml/write/writer.js';
import { writeResponse } from '../xmlrpc/write/document.js';
import { type StubRequest, unlessMalformed } from './request.js';

/** What a SOAP fault has beside its code and reason. */
export interface FaultOptions {
  /** The children of `detail`, in the notation of bodies or as XML text. Default: none. */
  readonly detail?: XmlObject | string | undefined;
  /** SOAP 1.2's subcodes, outermost first. In 1.1 they follow the code, as in `Client.Auth`. Default: none. */
  readonly subcodes?: readonly string[] | undefined;
  /** Default: none. */
  readonly actor?: string | undefined;
  /** Default: 500 for SOAP, but 400 for 1.2's `Sender`; 200 for XML-RPC. */
  readonly status?: number | undefined;
}

const BUILT_IN_PREFIX = /^(?:xml|xsi|xsd|soap|soapenc|tns)$/;
const STANDARD_CODES =
  /^(?:[\w-]+:)?(?:Client|Server|Sender|Receiver|VersionMismatch|MustUnderstand|DataEncodingUnknown)\b/;

/** A good reply in the request's protocol and version. Empty for an operation that its WSDL gives none. */
export function writeResult(value: unknown, request: StubRequest): string {
  if (request.params) return xmlDeclaration() + writeResponse('result', value);
  const dialect = dialectOf(request, 'answer.result');
  const usualName = `${request.node.localName}Response`;
  const { call } = request;
  const declared = call?.declaredReply;
  if (call && declared) {
    try {
      const content = declared.write(value);
      return content
        ? envelopeOf(writeBody(false, content, call.dialect, { timeZone: call.options.timeZone }), call.dialect)
        : '';
    } catch (error) {
      // A spec may leave out what is required, or send a bad value on purpose, if the client will find the reply.
      if (!(error instanceof ValidationError)) throw error;
      if ((declared.name ?? usualName) !== usualName)
        throw new ValidationError(error.message, { path: 'answer.result' });
      const advice = `answer.result does not fit the WSDL, and is sent as it is. ${error.message}`;
      warnOnce(request.settings.secrets, advice, call.effective.logger, advice);
    }
  }
  return envelopeOf(writeBody(usualName, value as XmlInput, dialect, {}), dialect);
}

function envelopeOf(body: Section, dialect: Dialect): string {
  return xmlDeclaration() + writeEnvelope(undefined, body, dialect);
}

/** A fault in the request's protocol and version. */
export function writeFault(
  code: string | number,
  reason: string,
  options: FaultOptions,
  request: StubRequest,
): { text: string; status: number } {
  if (request.params) {
    const text = xmlDeclaration() + writeResponse('fault', { faultCode: code, faultString: reason });
    return { text, status: options.status ?? 200 };
  }
  const dialect = dialectOf(request, 'answer.fault');
  const { detail, subcodes = [], actor } = options;
  const is11 = dialect.version === '1.1';
  const codes = [String(code), ...subcodes];
  const fields = is11
    ? [codeElement('faultcode', codes.join('.'), dialect), element('faultstring', reason)]
    : [
        nestedCodes('soap:Code', codes, dialect),
        element('soap:Reason', element('soap:Text', reason).set('xml:lang', 'en')),
      ];
  if (actor !== undefined) fields.push(element(is11 ? 'faultactor' : 'soap:Role', actor));
  const details = writeBody(false, typeof detail === 'string' ? xml.raw(detail) : (detail ?? {}), dialect, {});
  if (detail !== undefined) fields.push(element(is11 ? 'detail' : 'soap:Detail', ...details.element.children));
  const body = { ...details, element: element('soap:Body', element('soap:Fault', ...fields)) };
  const status = options.status ?? (!is11 && code === 'Sender' ? 400 : 500);
  return { text: envelopeOf(body, dialect), status };
}

function element(name: string, ...children: OutChild[]): OutElement {
  return new OutElement(name, children);
}

/** SOAP's own codes are in the envelope's namespace, and all others in the service's. */
function codeElement(name: string, code: string, { namespace }: Dialect): OutElement {
  if (STANDARD_CODES.test(code)) return element(name, `soap:${localNameOf(code)}`);
  return namespace ? element(name, `app:${localNameOf(code)}`).set('xmlns:app', namespace) : element(name, code);
}

function nestedCodes(name: string, [code = '', ...subcodes]: readonly string[], dialect: Dialect): OutElement {
  const inner = subcodes.length > 0 ? [nestedCodes('soap:Subcode', subcodes, dialect)] : [];
  return element(name, codeElement('soap:Value', code, dialect), ...inner);
}

function dialectOf(request: StubRequest, helper: string): Dialect {
  const node = unlessMalformed(() => request.node);
  const version = node && versionOf(node.element.document().elements()[0]?.name.namespace ?? '');
  if (node && version) {
    // The request declares the service's own prefixes.
    const own = [...node.scope.prefixes].filter(([prefix]) => !BUILT_IN_PREFIX.test(prefix));
    return new Dialect({ version, namespace: node.scope.namespace, namespaces: Object.fromEntries(own) });
  }
  throw new ValidationError('The request is neither SOAP nor XML-RPC. Answer it with text.', { path: helper });
}
