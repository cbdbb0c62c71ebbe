import { isQualifiedName, localNameOf, prefixOf } from '../../xml/values/names.js';
import { XML_NS, XMLNS_NS } from '../../xml/values/namespaces.js';
import type { OutElement } from '../../xml/write/element.js';
import { isScalar, scalarText } from './scalar.js';
import { OMITTED } from './value.js';
import type { BodyWriter } from './writer.js';

export function isAttributeKey(key: string): boolean {
  return key.startsWith('@');
}

/** Sets the attributes among an object's members. Declarations come first, since the others may use them. */
export function setAttributes(element: OutElement, members: Record<string, unknown>, writer: BodyWriter): void {
  const keys = Object.keys(members).filter(isAttributeKey);
  for (const key of [...keys.filter(isDeclarationKey), ...keys.filter((other) => !isDeclarationKey(other))]) {
    const [name, value] = [key.slice(1), members[key]];
    if (value === undefined || value === OMITTED) continue;
    writer.trail.push(key);
    if (!isScalar(value)) {
      writer.fail('An attribute takes text, a number, a boolean, a Date or bytes; undefined leaves it out.');
    }
    const text = scalarText(value, writer);
    if (isDeclarationKey(key)) checkDeclaration(element, name, text, writer);
    else checkName(element, name, writer);
    if (name === 'xsi:type') followType(text, writer);
    element.set(name, name === 'xsi:type' ? writer.declare(text) : text);
    writer.trail.pop();
  }
}

/** Lets the type that `xsi:type` names say which form the element's content has. */
export function followType(type: string, writer: BodyWriter): void {
  writer.form = writer.form?.as({ namespace: writer.namespaceOf(prefixOf(type)) ?? '', localName: localNameOf(type) });
}

function isDeclarationKey(key: string): boolean {
  return key === '@xmlns' || key.startsWith('@xmlns:');
}

function checkDeclaration(element: OutElement, name: string, namespace: string, writer: BodyWriter): void {
  if (!isQualifiedName(name) || /:xml(?:ns)?$/.test(name) || (namespace === '' && name !== 'xmlns')) {
    writer.fail('A declaration needs a legal prefix and a namespace that is not empty.');
  }
  if (namespace === XML_NS || namespace === XMLNS_NS) writer.fail('XML reserves this namespace. Leave it undeclared.');
  if (writer.innermost !== element) writer.fail('Declare it on an element inside, or in the namespaces option.');
  // The user's own default namespace counts for more than a schema's forms.
  if (name === 'xmlns') writer.form = undefined;
}

function checkName(element: OutElement, name: string, writer: BodyWriter): void {
  const prefix = prefixOf(writer.declare(name));
  if (prefix === '') return;
  const localPart = name.slice(prefix.length);
  const isTwin = ([other]: [string, string]): boolean =>
    other !== name && other.endsWith(localPart) && writer.namespaceOf(prefixOf(other)) === writer.namespaceOf(prefix);
  if (element.attributes.some(isTwin)) writer.fail('The element has this attribute under another prefix.');
}
