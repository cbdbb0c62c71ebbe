// Finds a repeated element in an operation's output, so that it can be streamed.
import { ValidationError } from '../../../common/errors.js';
import { listOf, suggest } from '../../../common/near-names.js';
import type { MessageModel } from '../../port.js';
import type { Field } from '../../schema/layout.js';
import type { ComplexType, Name, SchemaType } from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';

/** One key on the way to the items. */
export interface Leg {
  readonly owner: ComplexType;
  readonly field: Field;
  /** Any element may be it: a return value, whose name has no meaning, or an item of a list, which may have another. */
  readonly takesAnyName: boolean;
}

/** The way from an output to the elements to stream. */
export interface Route {
  readonly legs: readonly Leg[];
  /** The type of the items, if the last leg leads to a SOAP-ENC array and not to them. */
  readonly arrayItem: Name | undefined;
  readonly xpath: string;
}

/** `keys` lead from the output to an array, as in `ListResult/Order`. */
export function routeTo(output: MessageModel | undefined, keys: string, schema: Schema): Route {
  const fieldsOf = (type: SchemaType): readonly Field[] => (type.kind === 'complex' ? schema.layout(type).fields : []);
  const legs: Leg[] = [];
  let type = schema.type(output?.element?.type ?? output?.body ?? '');
  const path = String(keys).split('/');
  for (const [index, key] of path.entries()) {
    const fields = fieldsOf(type);
    const field = fields.find((one) => one.key === key);
    if (!field || type.kind !== 'complex') {
      const known = fields.map((one) => one.key);
      return refuse(`The output has no key ${JSON.stringify(key)} there. ${suggest(key, known)}`);
    }
    const isList = index === path.length - 1 && field.max > 1;
    legs.push({ owner: type, field, takesAnyName: fields.length === 1 && (type.parts === true || isList) });
    type = schema.type(field.element?.type ?? '');
  }
  const { field } = legs.at(-1) as Leg;
  const arrayItem = field.max <= 1 && type.kind === 'array' && (type.dimensions ?? 1) === 1 ? type.item : undefined;
  if (arrayItem === undefined && (field.max <= 1 || !field.element)) {
    const lists = fieldsOf(type).filter(({ max, element }) => max > 1 && element);
    const hint = lists.length > 0 ? `Go on to ${listOf(lists.map(({ key }) => `${keys}/${key}`))}.` : 'Use invoke().';
    return refuse(`${keys} is no repeated element. ${hint}`);
  }
  const steps = legs.map((leg) =>
    leg.takesAnyName ? '*' : `*[local-name()='${leg.field.localName.replaceAll("'", '')}']`,
  );
  if (!output?.element) steps.unshift('/soap:Envelope/soap:Body');
  if (arrayItem !== undefined) steps.push('*');
  return { legs, arrayItem, xpath: steps.join('/') };
}

function refuse(problem: string): never {
  throw new ValidationError(problem, { path: 'path' });
}
