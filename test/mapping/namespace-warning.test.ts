import { all, entity, optional, xs } from 'soap-hydra';
import { expect, test, vi } from 'vitest';
import { answering, collect, replyTo, wrapped } from '../support/soap.js';

const REPLY = wrapped(
  `<Rows xmlns:o="urn:other">${'<Row o:id="1"><o:Note>x</o:Note><Name>a</Name></Row>'.repeat(3)}<o:Total>3</o:Total></Rows>`,
);

function listening() {
  const warnings = [];
  return { warnings, logger: { debug() {}, warn: (message) => warnings.push(message) } };
}

test.each([
  ['Rows/Total', 'Found {urn:other}Total, the same name in another namespace: write o:Total'],
  ['//Note', 'Found {urn:other}Note, the same name in another namespace: write o:Note'],
  ['Rows/Total/Sum', 'Found {urn:other}Total, the same name in another namespace: write o:Total'],
  ['Rows/Row/@id', 'Found @{urn:other}id, the same name in another namespace: write @o:id'],
  ['Rows/o:Row', 'Found {urn:example:shop}Row, the same name in another namespace: write tns:Row'],
])('%s warns once, in the words of one()', async (path, explanation) => {
  const { warnings, logger } = listening();
  for (let call = 0; call < 2; call += 1) {
    const reply = await replyTo(REPLY, { logger, namespaces: { o: 'urn:other' } });
    expect([reply.all(path, xs.string), reply.optional(path, xs.string)]).toEqual([[], undefined]);
    expect(() => reply.one(path, xs.string)).toThrow(explanation);
  }
  expect(warnings).toEqual([`Nothing matches "${path}". ${explanation}.`]);
});

test("an entity's fields warn once for all the records, streamed too", async () => {
  const { warnings, logger } = listening();
  const { service } = await answering(REPLY, { logger });
  const row = entity({ note: optional('Note', xs.string), ids: all('@id', xs.int) });
  expect(await collect(service.stream('List', {}, '//Row', row))).toHaveLength(3);
  expect(warnings).toEqual([expect.stringContaining('"Note"'), expect.stringContaining('"@id"')]);
});

test.each(['Missing', 'Rows/Note', 'Rows/Row/Total', 'Rows/Row[Name="b"]', 'Rows/Row/text()'])(
  '%s is merely absent',
  async (path) => {
    const { warnings, logger } = listening();
    expect((await replyTo(REPLY, { logger })).all(path, xs.string)).toEqual([]);
    expect(warnings).toEqual([]);
  },
);

test('without a logger it is a process warning', async () => {
  const emitted = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  for (let call = 0; call < 2; call += 1) (await replyTo(REPLY)).all('//Total', xs.int);
  expect(emitted.mock.calls).toEqual([[expect.stringContaining('give that one a prefix'), 'SoapHydraWarning']]);
  emitted.mockRestore();
});
