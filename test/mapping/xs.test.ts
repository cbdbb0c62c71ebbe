import { MappingError, ValidationError, xs } from 'soap-hydra';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { replyTo, wrapped } from '../support/soap.js';

const read = async (type, text, options?) => (await replyTo(wrapped(`<V>${text}</V>`), options)).one('V', type);
const bytes = (...values) => new Uint8Array(values);
const at = (iso) => new Date(iso);

const TABLE = {
  string: { good: { '007': '007', ' a\n': ' a\n', '': '', 'a<!--x-->b': 'ab' }, bad: ['<b>1</b><b>2</b>'] },
  int: {
    good: { '007': 7, '+5': 5, '-0': 0, '\n -12\t': -12, '9007199254740991': 9007199254740991 },
    bad: ['', '1.0', '1e3', '0x1F', '1 2', '1,000', '9007199254740992', '-9007199254740993', '\u00A01', '٣', '+'],
  },
  bigint: { good: { '+0018446744073709551616': 18446744073709551616n, ' -1 ': -1n }, bad: ['', '1.0', '0b1', '1n'] },
  double: {
    good: {
      '1.5': 1.5,
      '-.5': -0.5,
      '5.': 5,
      '+1E3': 1000,
      ' 2e-2 ': 0.02,
      INF: 1 / 0,
      '+INF': 1 / 0,
      '-INF': -1 / 0,
      NaN: Number.NaN,
      '-0': -0,
    },
    bad: ['', '.', '1,5', 'Infinity', 'inf', 'nan', '1e', '0x10', '1d'],
  },
  decimal: {
    good: {
      '12.50': '12.50',
      ' -.5 ': '-.5',
      '+3.': '+3.',
      '0.123456789012345678901234567890': '0.123456789012345678901234567890',
    },
    bad: ['', '1e3', '1,5', 'NaN', '.', '1.2.3'],
  },
  boolean: { good: { true: true, ' 1 ': true, false: false, 0: false }, bad: ['', 'True', 'yes', '2', '01'] },
  dateTime: {
    good: {
      '2031-04-05T06:07:08': at('2031-04-05T06:07:08Z'),
      ' 2031-04-05T06:07:08.5-03:30 ': at('2031-04-05T09:37:08.500Z'),
      '2031-04-05T06:07:08.9999999+14:00': at('2031-04-04T16:07:08.999Z'),
      '2031-12-31T24:00:00Z': at('2032-01-01T00:00:00Z'),
      '2024-02-29T00:00:00-00:00': at('2024-02-29T00:00:00Z'),
      '0001-01-01T00:00:00': at('0001-01-01T00:00:00Z'),
      '-0044-03-15T12:00:00Z': at('-000044-03-15T12:00:00Z'),
      '12031-04-05T06:07:08Z': at('+012031-04-05T06:07:08Z'),
    },
    bad: [
      '',
      '2031-04-05',
      '2031-04-05 06:07:08',
      '2031-04-05T06:07',
      '2031-02-29T00:00:00Z',
      '1900-02-29T00:00:00Z',
      '2031-04-31T00:00:00Z',
      '2031-04-05T24:00:01Z',
      '2031-04-05T06:07:60Z',
      '2031-04-05T06:07:08+0200',
      '2031-04-05T06:07:08+14:01',
      '0000-00-00T00:00:00',
      '999999-01-01T00:00:00Z',
      '2031-04-05T06:07:08.Z',
    ],
  },
  date: {
    good: { ' 2031-04-05 ': '2031-04-05', '2031-04-05+02:00': '2031-04-05+02:00' },
    bad: ['', '2031-02-30', '2031-4-5', '2031-04-05T00:00:00'],
  },
  time: { good: { '24:00:00': '24:00:00', '06:07:08.25Z': '06:07:08.25Z' }, bad: ['', '6:07:08', '25:00:00', '06:07'] },
  duration: {
    good: { '-P1Y2M3DT4H5M6.7S': '-P1Y2M3DT4H5M6.7S', ' PT0S ': 'PT0S' },
    bad: ['', 'P', 'PT', 'P1DT', 'P1S', 'P1W', 'P1.5D', '1D'],
  },
  base64: {
    good: { '': bytes(), 'AP8=': bytes(0, 255), ' AA\nEC /w== ': bytes(0, 1, 2, 255) },
    bad: ['AP8', 'A===', 'AP8=AP8=', 'AP-_', '@@@@'],
  },
  hex: { good: { '': bytes(), ' 00fF ': bytes(0, 255) }, bad: ['0', '0G', '00 ff'] },
};

describe.each(Object.entries(TABLE))('xs.%s', (name, { good, bad }) => {
  test.each(Object.entries(good))('reads %j', async (text, value) => {
    expect(await read(xs[name], text)).toStrictEqual(value);
  });
  test.each(bad)('refuses %j', async (text) => {
    await expect(read(xs[name], text)).rejects.toThrow(MappingError);
  });
});

test('xs.enum takes only its values', async () => {
  expect(() => xs.enum(['open'])).toThrow(ValidationError);
  expect(await read(xs.enum('open', 'shut'), '\n open ')).toBe('open');
  await expect(read(xs.enum('open', 'shut'), 'Open')).rejects.toThrow('"Open" is not one of open, shut');
});

describe('a dateTime without a zone', () => {
  const berlin = { timeZone: 'Europe/Berlin' };
  afterEach(() => vi.unstubAllEnvs());

  test("ignores the machine's zone", async () => {
    vi.stubEnv('TZ', 'Pacific/Auckland');
    expect(await read(xs.dateTime, '2031-04-05T06:07:08')).toEqual(at('2031-04-05T06:07:08Z'));
  });

  test("is in the service's zone, summer and winter, unless it or the type names another", async () => {
    expect(await read(xs.dateTime, '2031-07-01T12:00:00.250', berlin)).toEqual(at('2031-07-01T10:00:00.250Z'));
    expect(await read(xs.dateTime, '2031-01-01T12:00:00', berlin)).toEqual(at('2031-01-01T11:00:00Z'));
    expect(await read(xs.dateTime, '2031-01-01T12:00:00Z', berlin)).toEqual(at('2031-01-01T12:00:00Z'));
    expect(await read(xs.dateTime.in('America/St_Johns'), '2031-01-01T12:00:00', berlin)).toEqual(
      at('2031-01-01T15:30:00Z'),
    );
  });

  test('is not guessed when the clocks change', async () => {
    const twice = '2024-10-27T02:30:00';
    const choosing = (ambiguous) => xs.dateTime.in({ name: 'Europe/Berlin', ambiguous });
    await expect(read(xs.dateTime, '2024-03-31T02:30:00', berlin)).rejects.toThrow(/never occurred/);
    await expect(read(xs.dateTime, twice, berlin)).rejects.toThrow(/occurred twice.*ambiguous/);
    expect(await read(choosing('earlier'), twice)).toEqual(at('2024-10-27T00:30:00Z'));
    expect(await read(choosing('later'), twice)).toEqual(at('2024-10-27T01:30:00Z'));
  });

  test.each(['Mars/Olympus', '', {}, null])('refuses the zone %j', (zone) => {
    expect(() => xs.dateTime.in(zone)).toThrow(ValidationError);
  });
});
