import type { EnvelopeEditor } from '../../soap/envelope-editor.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { OutElement } from '../../xml/write/element.js';
import { WSSE_NS, WSU_NS } from '../standards/namespaces.js';

/** What every plugin that writes to the `wsse:Security` header accepts. */
export interface SecurityHeaderOptions {
  /** `false` on any one plugin leaves `mustUnderstand` off the Security header that they share. Default: true. */
  readonly mustUnderstand?: boolean | undefined;
}

/** The Security header that the plugins share: the one without an actor, or else the first. */
export function securityHeader(editor: EnvelopeEditor): XmlElement | undefined {
  const { namespace } = editor.envelope.name;
  const headers = editor.blocks.filter((block) => block.is(WSSE_NS, 'Security'));
  const actorOf = (block: XmlElement): string | undefined =>
    block.attribute('actor', namespace) ?? block.attribute('role', namespace);
  return headers.find((block) => actorOf(block) === undefined) ?? headers[0];
}

/**
 * Puts children in the Security header, which is created if need be. They may use the prefixes `wsse` and `wsu`.
 * A Timestamp goes first, where strict servers want it, and those that are `leading` come next.
 */
export function addToSecurityHeader(
  editor: EnvelopeEditor,
  children: OutElement[],
  { mustUnderstand = true }: SecurityHeaderOptions,
  leading: OutElement[] = [],
): void {
  const security = securityHeader(editor);
  if (!security) {
    const block = new OutElement('wsse:Security', [...leading, ...children])
      .set('xmlns:wsse', WSSE_NS)
      .set('xmlns:wsu', WSU_NS);
    editor.addBlock(block, mustUnderstand);
    return;
  }
  if (!mustUnderstand) editor.removeAttribute(security, editor.envelope.name.namespace, 'mustUnderstand');
  const [first] = security.elements();
  for (const child of [...leading, ...children]) {
    if (security.resolve('wsse:name')?.namespace !== WSSE_NS) child.set('xmlns:wsse', WSSE_NS);
    if (security.resolve('wsu:name')?.namespace !== WSU_NS) child.set('xmlns:wsu', WSU_NS);
    if (child.name === 'wsu:Timestamp') editor.prepend(security, child);
    else if (!leading.includes(child)) editor.append(security, child);
    else if (first?.is(WSU_NS, 'Timestamp')) editor.insertAfter(first, child);
    else editor.prepend(security, child);
  }
}
