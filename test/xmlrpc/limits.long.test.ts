import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { array, read, readValue, response } from './support.js';

const nested = (levels: number) => '<array><data><value>'.repeat(levels) + '</value></data></array>'.repeat(levels);

test.each(['', '<!-- takes the full check -->'])('the limits are exact and configurable %s', async (comment) => {
  const xml = response(array('a', '<nil/>')) + comment;
  const nodes = comment ? 10 : 9;
  expect(await read(xml, { maxDepth: 8, maxNodes: nodes })).toEqual(['a', null]);
  await expect(read(xml, { maxDepth: 7 })).rejects.toMatchObject({ name: 'LimitError', limit: 'maxDepth' });
  await expect(read(xml, { maxNodes: nodes - 1 })).rejects.toMatchObject({ name: 'LimitError', limit: 'maxNodes' });
});

test('depth is 512 by default, and a raised limit overflows no stack', async () => {
  expect(await readValue(nested(169))).toBeInstanceOf(Array);
  await expect(readValue(nested(170))).rejects.toMatchObject({ limit: 'maxDepth' });
  expect(Array.isArray(await readValue(nested(20_000), { maxDepth: Number.POSITIVE_INFINITY }))).toBe(true);
});

test('an external DOCTYPE is never fetched', async () => {
  const { url, requests } = await serve((_request, reply) => reply.end('<!ENTITY e "x">'));
  await expect(read(response('&e;').replace('?>', `?><!DOCTYPE a SYSTEM "${url}/a.dtd">`))).rejects.toThrow(/entity/);
  expect(requests).toEqual([]);
});

test('big replies are read or refused in a small heap', async () => {
  const script = fileURLToPath(new URL('small-heap.ts', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, ['--max-old-space-size=96', '--import=tsx', script]);
  expect(stdout.trim().split('\n')).toEqual([
    'text 8000000',
    'references 2000000',
    'lines 8000000',
    'brackets 8000000',
    'attribute 0',
    'values 400000',
    'comments 400000',
    'too deep maxDepth',
    'too many maxNodes',
    'attributes maxNodes',
  ]);
});
