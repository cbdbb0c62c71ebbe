import 'soap-hydra/vitest';
import { type Hydra, xs } from 'soap-hydra';
import { answer, RecordingHydra, StubHydra } from 'soap-hydra/testing';
import { expect, expectTypeOf } from 'vitest';

const hydra = new StubHydra();

expectTypeOf(new RecordingHydra({ recordings: 'a' })).toExtend<Hydra>();
expectTypeOf(hydra.lastRequest().one('Id', xs.bigint)).toEqualTypeOf<bigint>();
hydra.stub('A', async (request) => answer.result(request.params));
expect(hydra).not.toHaveCalled({ xpath: { Id: [1, 2] } }, { times: 1 });
expect([]).toContainEqual(expect.toEqualXml('<a/>'));

// @ts-expect-error A stub needs an answer.
hydra.stub('A');
// @ts-expect-error A result is wrapped in `answer.result`.
hydra.stub('A', { Id: 1 });
// @ts-expect-error The count goes in `times`.
expect(hydra).toHaveCalled('A', 2);
// @ts-expect-error A path is text.
expect('').toHaveXPath(/a/);
