import {
  all,
  arrayOf,
  byType,
  entity,
  type Infer,
  one,
  optional,
  recover,
  SoapFault,
  type SoapReply,
  type SoapService,
  type XmlNode,
  type XmlType,
  xs,
} from 'soap-hydra';
import { expectTypeOf } from 'vitest';

declare const reply: SoapReply;
declare const service: SoapService;

const line = entity({ price: one('Price', xs.decimal) });
const order = entity({
  id: one('@id', xs.bigint),
  status: one('Status', xs.enum('open', 'shipped')),
  since: optional('Created', xs.dateTime.in('Europe/Berlin')),
  discount: one('Discount', xs.double.nillable()),
  lines: all('Line', line),
  length: one(
    'Note',
    xs.string.map((text) => text.length),
  ),
});

expectTypeOf<Infer<typeof order>>().toEqualTypeOf<{
  id: bigint;
  status: 'open' | 'shipped';
  since: Date | null | undefined;
  discount: number | null;
  lines: { price: string }[];
  length: number;
}>();

expectTypeOf(reply.one('.', xs.node)).toEqualTypeOf<XmlNode>();
expectTypeOf(reply.optional('.', xs.boolean)).toEqualTypeOf<boolean | null | undefined>();
expectTypeOf(reply.all('.', xs.base64.nillable())).toEqualTypeOf<(Uint8Array | null)[]>();
expectTypeOf(
  reply.one(
    '.',
    entity({ href: one('.', xs.string) }, ({ href }) => new URL(href)),
  ),
).toEqualTypeOf<URL>();
expectTypeOf(reply.one('.', arrayOf(byType({ A: xs.int, B: line })))).toEqualTypeOf<(number | { price: string })[]>();
expectTypeOf(service.stream('List', {}, 'Line', line)).toExtend<AsyncIterable<{ price: string }>>();
expectTypeOf(service.call('Find').catch(recover(SoapFault, null))).toEqualTypeOf<Promise<SoapReply | null>>();

interface Category {
  children: Category[];
}
const category: XmlType<Category> = entity({ children: all('Category', () => category) });

// @ts-expect-error A type of one value cannot stand for another.
export const wrong: XmlType<string> = xs.int;
// @ts-expect-error A field needs one(), optional() or all().
entity({ id: xs.int });

declare const typedByAnInterface: Category;
service.call('Save', { Category: typedByAnInterface, Custom: (builder) => builder.ele('a').txt('b') });
// @ts-expect-error A symbol has no XML form.
service.call('Save', Symbol('no'));
