// Writes the elements that no declaration describes: those of a wildcard, and those that the schema lacks.
import { XmlNode } from '../../../mapping/node.js';
import { appendMarkup } from '../../../soap/body/markup.js';
import { XmlValue } from '../../../soap/body/value.js';
import type { ElementForm } from '../../../soap/body/xml-form.js';
import { isPrefix } from '../../../xml/values/names.js';
import type { OutElement } from '../../../xml/write/element.js';
import type { Field } from '../../schema/layout.js';
import type { ComplexType } from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';
import { localNamespaceOf, openForm, wildcardAllows, wildcardNamespace } from '../values/forms.js';
import { leadsOut } from '../values/shared.js';
import { type Fill, isRecord, kindOfValue, type Output } from './output.js';

/** Names without a namespace go in the service's, if the wildcard allows that. */
export function wildcardAppender(wildcard: Field, schema: Schema, exact: boolean): Fill {
  return (parent, value, out) => {
    const { dialect } = out.writer;
    const allowed = wildcardNamespace(wildcard, dialect.namespace);
    const ready = wildcardAllows(wildcard, '') ? '' : (allowed ?? '');
    // What stands for a reply's element stays in the namespace that it had, even if that is none.
    if (appendReady(parent, value, out, exact || value instanceof XmlNode ? '' : ready)) return;
    const homeless =
      allowed === undefined && isRecord(value) ? Object.keys(value).find(isHomelessIn(value)) : undefined;
    if (homeless !== undefined) {
      out.fail(`The schema wants this in another namespace. Name one, as in "{urn:example}${homeless}".`, homeless);
    }
    const namespace = allowed ?? dialect.namespace;
    const isKin = dialect.qualified || namespace !== dialect.namespace;
    appendBuilt(parent, value, openForm(schema, namespace, isKin ? namespace : '', ready), out);
  };
}

/** Names without a namespace go where the type's own elements do. */
export function unknownAppender(type: ComplexType, schema: Schema): Fill {
  return (parent, value, out) => {
    if (!appendReady(parent, value, out))
      appendBuilt(parent, value, openForm(schema, localNamespaceOf(type, schema)), out);
  };
}

/**
 * Appends a node or XML text, and says whether the value was one. Only elements can stand here, so a string is XML.
 * Where it declares no default namespace, it gets `namespace`.
 */
export function appendReady(parent: OutElement, value: unknown, out: Output, namespace = ''): boolean {
  if (!(value instanceof XmlNode || (typeof value === 'string' && /^\s*<.*>\s*$/s.test(value)))) return false;
  const xml = String(value);
  if (value instanceof XmlNode && out.encoded && value.element.tree.links && leadsOut(xml)) {
    out.fail('This node is part of a cycle, and would refer to nothing. Leave it out, or read it with exact: true.');
  }
  appendMarkup(parent, xml, namespace || undefined, out.writer);
  out.shared.noteReady(parent, xml);
  return true;
}

function appendBuilt(parent: OutElement, value: unknown, form: ElementForm, out: Output): void {
  if (!isRecord(value) && !(value instanceof XmlValue) && typeof value !== 'function') {
    out.fail(`Expected elements, as an object, a node or XML, but got ${kindOfValue(value)}.`);
  }
  const outer = out.writer.form;
  out.writer.form = form;
  out.writer.fill(parent, value);
  out.writer.form = outer;
}

function isHomelessIn(members: Readonly<Record<string, unknown>>): (key: string) => boolean {
  const isHomeless = (item: unknown): boolean =>
    item !== undefined &&
    typeof item !== 'function' &&
    !(item instanceof XmlValue) &&
    !(isRecord(item) && '@xmlns' in item);
  return (key) => isPrefix(key) && [members[key]].flat().some(isHomeless);
}
