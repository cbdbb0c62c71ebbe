import { ParseError } from '../common/errors.js';
import type { XmlElement } from '../xml/tree/tree.js';
import { expandedName } from '../xml/values/names.js';
import { type SoapVersion, versionOf } from './versions.js';

/** The fixed parts of a parsed envelope. */
export interface EnvelopeParts {
  readonly version: SoapVersion;
  readonly envelope: XmlElement;
  readonly header: XmlElement | undefined;
  readonly body: XmlElement;
}

/** The version of a document's root element. Throws a `ParseError` if it is no envelope. */
export function envelopeVersion({ name }: XmlElement): SoapVersion {
  const version = name.localName === 'Envelope' ? versionOf(name.namespace) : undefined;
  if (version) return version;
  throw new ParseError(`The document is not a SOAP envelope: its root element is ${expandedName(name).slice(0, 200)}.`);
}

export function findParts(document: XmlElement): EnvelopeParts {
  const [envelope = document] = document.elements();
  const version = envelopeVersion(envelope);
  const { namespace } = envelope.name;
  const children = envelope.elements();
  const bodies = children.filter((child) => child.is(namespace, 'Body'));
  const [body] = bodies;
  if (!body || bodies.length > 1) throw bodyCountError(bodies.length);
  return { version, envelope, header: children.find((child) => child.is(namespace, 'Header')), body };
}

export function bodyCountError(count: number): ParseError {
  return new ParseError(`The envelope has ${count} Body elements in its namespace, and must have one.`);
}

/** Whether a child of the Body is a fault. An element of that name in the vendor's namespace is data. */
export function isFault({ name }: XmlElement): boolean {
  return name.localName === 'Fault' && versionOf(name.namespace) !== undefined;
}
