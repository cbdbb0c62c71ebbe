import { Markup, OutElement } from '../xml/write/element.js';
import { writeXml } from '../xml/write/writer.js';
import { XmlValue } from './body/value.js';
import { BodyWriter, type WriterOptions } from './body/writer.js';
import type { ElementForm } from './body/xml-form.js';
import type { Dialect } from './dialect.js';
import type { Attachment } from './mime/attachment.js';

/** The Body or Header of a request, with what it needs from the rest of the message. */
export interface Section {
  readonly element: OutElement;
  /** The prefixes that it uses and does not declare itself. */
  readonly used: ReadonlyMap<string, string>;
  readonly attachments: readonly Attachment[];
}

/** Writes the Body: the values inside an element named `wrapper`, or with `false` directly. */
export function writeBody(
  wrapper: string | false,
  values: unknown,
  dialect: Dialect,
  options: WriterOptions,
  form?: ElementForm,
): Section {
  const writer = new BodyWriter(dialect, options);
  writer.form = form;
  const element = new OutElement(`${dialect.envelopePrefix}:Body`);
  if (wrapper === false) {
    writer.trail.push('Body');
    writer.fill(element, values);
    refuseLooseText(element, writer);
  } else {
    writer.trail.push(String(wrapper));
    if (typeof wrapper !== 'string') writer.fail('The operation must be a name.');
    if (Array.isArray(values)) writer.fail('A body is an object. Put the array under the name of its elements.');
    writer.append(element, wrapper, values === undefined ? {} : values);
  }
  if (dialect.encoded) {
    for (const child of element.children) {
      if (child instanceof OutElement) child.set(`${dialect.envelopePrefix}:encodingStyle`, dialect.traits.encoding);
    }
  }
  return { element, used: writer.used, attachments: writer.attachments as Attachment[] };
}

/** Writes the Header from several sets of blocks. Of two blocks with one name, the later is sent. */
export function writeHeader(
  sets: readonly unknown[],
  body: Section,
  dialect: Dialect,
  options: WriterOptions,
): Section {
  const writer = new BodyWriter(dialect, options);
  // Starting from the Body's prefixes keeps the two from making up the same one for different namespaces.
  for (const [prefix, namespace] of body.used) writer.used.set(prefix, namespace);
  const element = new OutElement(`${dialect.envelopePrefix}:Header`);
  writer.trail.push('Header');
  sets.forEach((blocks, index) => {
    writer.fill(element, withoutReplaced(blocks ?? undefined, sets.slice(index + 1)));
  });
  refuseLooseText(element, writer);
  return { element, used: writer.used, attachments: writer.attachments as Attachment[] };
}

export function writeEnvelope(header: Section | undefined, body: Section, dialect: Dialect): string {
  const sections = header?.element.children.length ? [header.element, body.element] : [body.element];
  const envelope = new OutElement(`${dialect.envelopePrefix}:Envelope`, sections);
  for (const prefix of dialect.alwaysDeclared) envelope.set(`xmlns:${prefix}`, dialect.prefixes.get(prefix) ?? '');
  for (const [prefix, namespace] of (header ?? body).used) envelope.set(`xmlns:${prefix}`, namespace);
  return writeXml(envelope);
}

function withoutReplaced(blocks: unknown, later: readonly unknown[]): unknown {
  const isReplaced = (name: string): boolean =>
    !name.startsWith('#') && later.some((other) => isKeyed(other) && Object.hasOwn(other, name));
  if (!isKeyed(blocks) || !Object.keys(blocks).some(isReplaced)) return blocks;
  return Object.fromEntries(Object.entries(blocks).filter(([name]) => !isReplaced(name)));
}

function isKeyed(blocks: unknown): blocks is object {
  return typeof blocks === 'object' && blocks !== null && !(blocks instanceof XmlValue);
}

function refuseLooseText({ children }: OutElement, writer: BodyWriter): void {
  if (children.every((child) => child instanceof OutElement || child instanceof Markup)) return;
  writer.fail('Only elements can stand here. Pass an object, or ready XML in xml.raw().');
}
