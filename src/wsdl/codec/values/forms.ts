// The namespaces of content that is written by hand, where a schema describes it.
import type { ElementForm } from '../../../soap/body/xml-form.js';
import type { QName } from '../../../xml/values/names.js';
import { XMLNS_NS } from '../../../xml/values/namespaces.js';
import type { Field } from '../../schema/layout.js';
import { allowsNamespace, type ComplexType, type SchemaType } from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';

type Placed = ReturnType<ElementForm['child']>;

/** The form inside an element of a type. `free` is the namespace of names that the schema says nothing about. */
export function formOf(type: SchemaType | undefined, schema: Schema, free: string): ElementForm {
  const layout = type?.kind === 'complex' ? schema.layout(type) : undefined;
  const usual = type?.kind === 'complex' ? localNamespaceOf(type, schema) : free;
  const place = (key: string): Placed => {
    const { namespace: given, localName } = splitExpanded(key);
    const namesakes = layout?.fields.filter((field) => field.localName === localName && field.element) ?? [];
    const field =
      namesakes.find(({ namespace }) => namespace === (given ?? usual)) ??
      (given === undefined ? namesakes[0] : undefined);
    if (field?.element) {
      return { ...field, form: formOf(schema.type(field.element.type), schema, field.namespace && free) };
    }
    const namespace = given ?? (layout?.wildcard && wildcardNamespace(layout.wildcard, usual)) ?? usual;
    const inner = type?.kind === 'array' ? schema.type(type.item) : undefined;
    return { namespace, localName, form: formOf(inner, schema, namespace) };
  };
  // The records of a list repeat their keys.
  let placed: Map<string, Placed> | undefined;
  return {
    namespace: layout?.fields.some(({ element }) => element) ? usual : undefined,
    child(key) {
      placed ??= new Map();
      if (!placed.has(key)) placed.set(key, place(key));
      return placed.get(key) as Placed;
    },
    as: (name) => formOf(typeNamed(name, schema) ?? type, schema, free),
  };
}

/**
 * The form of elements that no declaration names: they go in `namespace`, those inside them in `inner`, and ready XML
 * that names none in `ready`.
 */
export function openForm(schema: Schema, namespace: string, inner = namespace, ready = namespace): ElementForm {
  const form: ElementForm = {
    namespace: ready || undefined,
    child(key) {
      const { namespace: given, localName } = splitExpanded(key);
      return { namespace: given ?? namespace, localName, form: formOf(undefined, schema, inner && (given ?? inner)) };
    },
    as: () => form,
  };
  return form;
}

/** The namespace that one more local element of the type would have. */
export function localNamespaceOf(type: ComplexType, schema: Schema): string {
  const isUnqualified = schema.layout(type).fields.some(({ element, namespace }) => element && namespace === '');
  return isUnqualified || type.unqualified || type.parts ? '' : schema.prefixes.expand(type.name).namespace;
}

/** The preferred namespace if the wildcard allows it, and else the first that it lists. */
export function wildcardNamespace(wildcard: Field, preferred: string): string | undefined {
  if (wildcardAllows(wildcard, preferred)) return preferred;
  return wildcard.particles.flatMap((particle) => ('any' in particle && particle.namespaces) || [])[0];
}

export function wildcardAllows({ particles }: Field, namespace: string): boolean {
  return particles.some((particle) => 'any' in particle && allowsNamespace(particle, namespace));
}

export function typeNamed(name: QName, schema: Schema): SchemaType | undefined {
  const known = schema.prefixes.find(name);
  return known === undefined ? undefined : schema.find(known);
}

/** Takes `{namespace}name` apart. The namespace is `undefined` where the text gives none that XML can hold. */
export function splitExpanded(text: string): { namespace: string | undefined; localName: string } {
  const [, namespace, localName = ''] = /^(?:\{([^}\p{Cc}\p{Cs}\uFFFE\uFFFF]*)\})?(.*)$/su.exec(text) ?? [];
  return namespace === XMLNS_NS ? { namespace: undefined, localName: text } : { namespace, localName };
}
