import { abandon, isThenable } from '../../common/awaitable.js';
import { XML_NS, XMLNS_NS } from '../../xml/values/namespaces.js';
import { Markup } from '../../xml/write/element.js';
import { xmlbuilder } from '../../xml/write/writer.js';
import { cdata } from './markup.js';
import { scalarText } from './scalar.js';
import { type BuildXml, XmlValue } from './value.js';
import type { BodyWriter } from './writer.js';

/** As much of xmlbuilder2's DOM as is read here. */
interface BuiltNode {
  readonly nodeType: number;
  readonly nodeName: string;
  readonly nodeValue: string | null;
  readonly prefix?: string | null;
  readonly namespaceURI?: string | null;
  readonly attributes: Iterable<BuiltNode & { readonly value: string }>;
  readonly childNodes: Iterable<BuiltNode>;
}

const [ELEMENT, TEXT, CDATA, COMMENT] = [1, 3, 4, 8];

/**
 * Runs a builder callback, and gives what it built in the notation of bodies. Going through that notation gives it
 * the same checks, escaping and namespace rules as an object.
 */
export function objectFromBuilder(build: BuildXml, writer: BodyWriter): Record<string, unknown> {
  const fragment = xmlbuilder().fragment();
  const builder = fragment.ele('element');
  let returned: unknown;
  try {
    returned = abandon(build(builder));
  } catch (cause) {
    if (!(cause instanceof Error && /^(?:InvalidCharacter|Namespace)Error$/.test(cause.name))) throw cause;
    writer.fail(`The builder was given an illegal name, or CDATA that only xml.cdata() can split: ${cause.message}`);
  }
  if (isThenable(returned)) writer.fail('A builder callback must be synchronous. Await its data first.');
  if (fragment.node.childNodes.length > 1)
    writer.fail('The builder wrote outside its element. It has an up() too many.');
  const element = builder.node as unknown as BuiltNode;
  const isUntouched = [...element.childNodes, ...element.attributes].length === 0;
  // `(builder) => wanted && builder.ele('A')` may rightly build nothing.
  if (isUntouched && (build.length === 0 ? returned !== undefined : returned && returned !== builder)) {
    writer.fail('A function in a body is given a builder, and what it returns is not sent. Pass the value itself.');
  }
  return toObject(element, '', writer);
}

function toObject(element: BuiltNode, outerDefault: string, writer: BodyWriter): Record<string, unknown> {
  const members: Record<string, unknown> = {};
  const namespace = element.namespaceURI ?? '';
  if (element.prefix) members[`@xmlns:${element.prefix}`] = namespace;
  else if (namespace !== outerDefault && !element.nodeName.includes(':')) members['@xmlns'] = namespace;
  let madeUp = 0;
  for (const { nodeName, prefix, namespaceURI, value } of element.attributes) {
    const needsDeclaration = namespaceURI && namespaceURI !== XMLNS_NS && namespaceURI !== XML_NS;
    const chosen = prefix ?? `a${++madeUp}`;
    if (needsDeclaration) members[`@xmlns:${chosen}`] = namespaceURI;
    members[needsDeclaration && !prefix ? `@${chosen}:${nodeName}` : `@${nodeName}`] = value;
  }
  const innerDefault = typeof members['@xmlns'] === 'string' ? members['@xmlns'] : outerDefault;
  members['#content'] = Array.from(element.childNodes, (child) => toContent(child, innerDefault, writer));
  return members;
}

function toContent(node: BuiltNode, outerDefault: string, writer: BodyWriter): unknown {
  const text = node.nodeValue ?? '';
  if (node.nodeType === ELEMENT) return { [node.nodeName]: toObject(node, outerDefault, writer) };
  if (node.nodeType === TEXT) return text;
  if (node.nodeType === CDATA) return cdata(text);
  if (node.nodeType !== COMMENT) writer.fail('SOAP allows no processing instruction or DOCTYPE. Leave it out.');
  if (/--|-$/.test(text)) writer.fail('A comment cannot hold "--" or end in "-".');
  return new XmlValue((element) => element.children.push(new Markup(`<!--${scalarText(text, writer)}-->`)));
}
