// Finds a repeated element in an operation's output, so that it can be streamed.
import { ValidationError } from '../../common/errors.js';
import { listOf, suggest } from '../../common/near-names.js';
import type { MessageModel } from '../port.js';
import type { Field } from '../schema/layout.js';
import type { ComplexType, SchemaType } from '../schema/model.js';
import type { Decoder } from './read/decoder.js';
import type { Read } from './read/reading.js';

/** What `read` gives for an element that turns out to be no item. */
const NO_ITEM = Symbol('no item');

/** The elements to stream, and how to read each. */
export interface Items {
  readonly xpath: string;
  readonly read: Read;
}

/** `keys` lead from the output to an array, as in `ListResult/Order`. */
export function itemsAt(output: MessageModel | undefined, keys: string, decoder: Decoder): Items {
  const { schema, style } = decoder;
  const steps = output?.element ? [] : ['/soap:Envelope/soap:Body'];
  let type: SchemaType = schema.type(output?.element?.type ?? output?.body ?? '');
  let last: { owner: ComplexType; field: Field } | undefined;
  for (const key of String(keys).split('/')) {
    const fields = type.kind === 'complex' ? schema.layout(type).fields : [];
    const field = fields.find((one) => one.key === key);
    if (!field || type.kind !== 'complex') {
      return refuse(
        `The output has no key ${JSON.stringify(key)} there. ${suggest(
          key,
          fields.map((one) => one.key),
        )}`,
      );
    }
    // The name of a return value has no meaning.
    const isNameless = type.parts && fields.length === 1;
    steps.push(isNameless ? '*' : `*[local-name()='${field.localName.replaceAll("'", '')}']`);
    last = { owner: type, field };
    type = schema.type(field.element?.type ?? '');
  }
  const { owner, field } = last as NonNullable<typeof last>;
  if (field.max <= 1 && type.kind === 'array' && (type.dimensions ?? 1) === 1) {
    return { xpath: [...steps, '*'].join('/'), read: decoder.reader({ type: type.item }) };
  }
  if (field.max <= 1 || !field.element) {
    const lists =
      type.kind === 'complex' ? schema.layout(type).fields.filter(({ max, element }) => max > 1 && element) : [];
    const hint = lists.length > 0 ? `Go on to ${listOf(lists.map(({ key }) => `${keys}/${key}`))}.` : 'Use invoke().';
    return refuse(`${keys} is no repeated element. ${hint}`);
  }
  const read = decoder.reader(field.element, style.conversions.ofField(owner, field.key));
  if (schema.layout(owner).fields.length > 1) return { xpath: steps.join('/'), read };
  // Axis names the items of a list after the list.
  const names = [field.localName, keys.split('/').at(-2)].map((name) => name?.toLowerCase());
  return {
    xpath: steps.with(-1, '*').join('/'),
    read(tree, node, scope) {
      const { localName } = tree.name(node);
      if (localName === field.localName || names.includes(localName.toLowerCase())) return read(tree, node, scope);
      scope.onUnknown?.(tree, node, owner.name);
      return NO_ITEM;
    },
  };
}

export async function* onlyItems<Item>(
  records: Promise<AsyncIterable<unknown>>,
): AsyncGenerator<Item, void, undefined> {
  for await (const record of await records) if (record !== NO_ITEM) yield record as Item;
}

function refuse(problem: string): never {
  throw new ValidationError(problem, { path: 'path' });
}
