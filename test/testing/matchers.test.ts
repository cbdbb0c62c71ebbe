import 'soap-hydra/vitest';
import { xs } from 'soap-hydra';
import { usernameToken } from 'soap-hydra/security';
import { answer, normalizeXml, StubHydra } from 'soap-hydra/testing';
import { describe, expect, test } from 'vitest';
import { soap, xmlRpc } from './support.js';

const hydra = new StubHydra();
hydra.stub({}, answer.result({ Total: 2 }));
const reply = await soap(hydra).call('GetOrder', { Id: 7, Tag: ['a', 'b'], Password: 'hunter2' });
const request = hydra.lastRequest();
await xmlRpc(hydra).call('stock.get', [5]);

function failureOf(assertion: () => void) {
  try {
    assertion();
  } catch (error) {
    return error;
  }
  return expect.unreachable();
}

test('toHaveCalled', () => {
  expect(hydra).toHaveCalled('GetOrder');
  expect(hydra).toHaveCalled({ operation: 'stock.get', params: [5] }, { times: 1 });
  expect(hydra).not.toHaveCalled('GetOrder', { times: 2 });
  expect(hydra).not.toHaveCalled('Other');
  expect(() => expect(hydra).toHaveCalled({ xpath: { Id: 8 } })).toThrow(
    /Expected a call with xpath Id = 8, and found 0.*\n- GetOrder .* differs in: xpath Id = 8\n- stock.get/,
  );
  expect(() => expect(hydra).not.toHaveCalled('GetOrder')).toThrow(
    /Expected no call with operation GetOrder, and found 1/,
  );
  expect(() => expect({}).not.toHaveCalled('A')).toThrow(/Expected a StubHydra/);
});

test('toHaveXPath', () => {
  expect(request).toHaveXPath('Id', 7);
  expect(request).toHaveXPath('//Tag', ['a', 'b']);
  expect(request).toHaveXPath('count(Tag) = 2');
  expect(request.text).toHaveXPath('//x:Id', 7n, { namespaces: { x: 'urn:shop' } });
  expect(reply.one('.', xs.node)).toHaveXPath('Total', '2');
  expect(hydra.lastRequest()).toHaveXPath('methodName', 'stock.get');
  expect(hydra.requests).toContainEqual(expect.toHaveXPath('//int', 5));
  expect(request).not.toHaveXPath('Other');
  expect(request).not.toHaveXPath('Tag', 'a');

  const error = failureOf(() => expect(request).toHaveXPath('Id', '8'));
  expect(error).toMatchObject({ actual: '7', expected: '8' });
  expect(error.message).toMatch(/Expected Id to be '8', and it is '7'.*\n {6}<Id>7</s);
  expect(error.message).not.toContain('hunter2');
  expect(() => expect(request).not.toHaveXPath('//typo:Id')).toThrow(/unknown prefix/);
});

describe('toEqualXml', () => {
  const xsi = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"';

  test.each([
    [
      '<a xmlns="urn:a"><b x="1" y="2"/></a>',
      '<?xml version="1.0"?>\n<p:a xmlns:p="urn:a">\n  <p:b y=\'2\' x="1"></p:b>\n</p:a>',
    ],
    ['<a>x&lt;y</a>', '<a>x<!-- c --><![CDATA[<y]]></a>'],
    [`<a ${xsi} xmlns:p="urn:t" i:type="p:T"/>`, `<a ${xsi} xmlns:q="urn:t" i:type="q:T"/>`],
    ['<faultcode xmlns:p="urn:t">p:A</faultcode>', '<faultcode xmlns:q="urn:t">q:A</faultcode>'],
  ])('%s is the same as %s', (first, second) => {
    expect(first).toEqualXml(second);
  });

  test.each([
    ['<p:a xmlns:p="urn:a"/>', '<p:a xmlns:p="urn:b"/>'],
    ['<a xmlns="urn:a"><b/></a>', '<a xmlns="urn:a"><b xmlns=""/></a>'],
    ['<a><b/><c/></a>', '<a><c/><b/></a>'],
    ['<a>x</a>', '<a> x</a>'],
    ['<a/>', '<a> </a>'],
    ['<a>x<b/> <b/></a>', '<a>x<b/><b/></a>'],
    [`<a ${xsi} xmlns:p="urn:t" i:type="p:T"/>`, `<a ${xsi} xmlns:p="urn:u" i:type="p:T"/>`],
  ])('%s differs from %s', (first, second) => {
    expect(first).not.toEqualXml(second);
  });

  test('gives a diff of one element a line', () => {
    expect(failureOf(() => expect('<a><b>1</b></a>').toEqualXml('<a><b>2</b></a>'))).toMatchObject({
      actual: '<a>\n  <b>1</b>\n</a>',
      expected: normalizeXml('<a><b>2</b></a>'),
    });
    expect(request).toEqualXml(request.body);
  });
});

test('a matcher that is misused fails, and does not pass by accident', () => {
  expect(() => expect(hydra).toHaveCalled('GetOrder', 5)).toThrow(/times/);
  expect(() => expect(hydra).toHaveCalled('GetOrder', { count: 5 })).toThrow(/times/);
  expect(() => expect(request).toHaveXPath('Id', undefined)).toThrow(/undefined/);
  expect(() => expect(request).not.toHaveXPath('Id', expect.any(String))).toThrow(/Expected text/);
});

test("paths know a reply, the prefixes of header blocks, and answers the service's", async () => {
  const own = new StubHydra();
  own.stub({}, answer.result({ 't:Id': 1 }));
  const options = { namespaces: { t: 'urn:t' }, plugins: [usernameToken({ username: 'ann', password: 'pw' })] };
  expect(await soap(own, options).call('Get')).toHaveXPath('t:Id', 1);
  expect(own.lastRequest()).toHaveXPath('//wsse:Username', 'ann');
});
