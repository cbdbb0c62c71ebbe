import { fileURLToPath } from 'node:url';
import { Hydra, rpc, XmlRpcFault, XmlRpcService } from 'soap-hydra';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { freePort, need, PYTHON, startProgram } from '../support/programs.js';
import { studio } from '../testing/support.js';

describe.each(['utf-8', 'iso-8859-1'])('Python’s xmlrpc.server in %s', (encoding) => {
  const hydra = new Hydra();
  let endpoint: string;
  let service: XmlRpcService;
  let stop: () => Promise<void>;

  beforeAll(async () => {
    need('python3', PYTHON, '-c', 'import xmlrpc.server');
    const port = await freePort();
    const script = fileURLToPath(new URL('xmlrpc-server.py', import.meta.url));
    stop = await startProgram(port, PYTHON, [script, String(port), encoding]);
    endpoint = `http://127.0.0.1:${port}/RPC2`;
    service = new XmlRpcService({ endpoint, hydra, requestEncoding: encoding });
  });
  afterAll(async () => {
    await hydra.close();
    await stop?.();
  });

  const everyType = {
    numbers: [0, -2147483648, 0.1, 1.5e-9],
    texts: ['', ' 007 ', 'Grüße 日本 😀\n\t&lt; <a> ]]> \u2028'],
    others: [true, false, null, [], {}],
    at: new Date('2031-04-05T06:07:08Z'),
    bytes: Uint8Array.from({ length: 3000 }, (_, index) => index),
    odd: JSON.parse('{"__proto__":{"a":1},"constructor":2}'),
  };

  test('every type comes back as it was sent, also gzipped', async () => {
    expect(await service.call('echo', [everyType])).toEqual(everyType);
    expect(await service.call('doubles')).toEqual([Number.POSITIVE_INFINITY, 1e300, 5e-324]);
  });

  test('Python reads each type as it was meant', async () => {
    const sent = [1, rpc.double(1), 2 ** 40, 2n ** 62n, rpc.untyped('a\r'), rpc.exNil(), rpc.exI2(3), rpc.exFloat(2)];
    expect(await service.call('describe', [...sent, rpc.exBigDecimal('12.50'), rpc.exBigInteger(10n ** 20n)])).toEqual([
      ...['1', '1.0', '1099511627776', '4611686018427387904', "'a\\r'", 'None', '3', '2.0'],
      ...["Decimal('12.50')", '100000000000000000000'],
    ]);
  });

  test('faults, alone and in a multicall', async () => {
    await expect(service.call('fail', [4, 'Zu groß <'])).rejects.toMatchObject({ code: 4, reason: 'Zu groß <' });
    expect(await service.multicall([{ method: 'echo', params: [[1]] }, { method: 'none' }])).toMatchObject([
      { ok: true, value: [1] },
      { ok: false, error: expect.any(XmlRpcFault) },
    ]);
  });

  test('introspection', async () => {
    expect(await service.listMethods()).toContain('echo');
    expect(await service.methodHelp('echo')).toBe('Gives its parameter back.');
    expect(await service.methodSignature('echo')).toBeUndefined();
  });

  test('a recording gives the same values', async () => {
    const { run } = studio();
    await new XmlRpcService({ endpoint, hydra: run('missing') }).call('echo', [everyType]);
    expect(await new XmlRpcService({ endpoint, hydra: run('off') }).call('echo', [everyType])).toEqual(everyType);
  });
});
