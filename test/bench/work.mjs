import { SHAPES } from './shapes.mjs';

const SOAP = ['soap-hydra', 'invoke', 'soap'];
const RPC = { protocol: 'rpc', clients: ['soap-hydra', 'xmlrpc', 'undici'] };
const OWN = ['soap-hydra'];
const SMALL = { calls: 6000, warmUp: 6000, parallel: 50 };
const FRESH = { calls: 1, wholeProcess: true, turns: 3 };
/** Needs the xpath package, and selects every record. */
const XPATH = { clients: OWN, path: '//Customer[starts-with(Name, "Shop")]' };

/** Some work, and the same at ten times the size, which is compared with it. */
function growing(id, title, size, work, [calls, warmUp]) {
  const key = work.key ?? 'records';
  const at = (count) => ({
    id: `${id}-${count / 1000}k`,
    title: title.replace('#', count.toLocaleString('en')),
    [key]: count,
  });
  return [
    { ...work, ...at(size), calls, warmUp },
    { ...work, ...at(10 * size), clients: OWN, calls: Math.ceil(calls / 6), warmUp: 1, base: at(size).id },
  ];
}

/** `base` is the work that this one is compared with. `turns` multiplies the rounds. */
export const WORK = [
  {
    id: 'soap-one',
    title: 'One-record SOAP calls, one at a time',
    clients: [...SOAP, 'php', 'undici'],
    calls: 3000,
    warmUp: 10_000,
  },
  { id: 'soap-small', title: 'One-record SOAP calls, 50 at a time', clients: [...SOAP, 'undici'], ...SMALL },
  ...growing('soap', 'A SOAP reply of # records', 10_000, { clients: [...SOAP, 'php', 'undici'] }, [15, 5]),
  {
    id: 'pretty-10k',
    title: '10,000 records, indented, with prefixes, attributes and non-Latin text',
    protocol: 'pretty',
    clients: [...SOAP, 'php'],
    records: 10_000,
    calls: 8,
    warmUp: 4,
  },
  ...growing('write', 'A SOAP request of # records', 10_000, { key: 'sent', clients: SOAP.toSpliced(1, 1) }, [12, 4]),
  { id: 'rpc-small', title: 'One-struct XML-RPC calls, 50 at a time', ...RPC, ...SMALL },
  ...growing('rpc', 'An XML-RPC reply of # structs', 10_000, RPC, [3, 1]),
  { id: 'start', title: 'A fresh process: import, one call, exit', clients: SOAP, ...FRESH },
  {
    id: 'wsdl',
    title: 'A fresh process with a WSDL of 3,000 operations',
    clients: SOAP.slice(1),
    operations: 3000,
    ...FRESH,
    turns: 1,
  },
  ...growing('xpath', 'Full XPath over # records', 10_000, XPATH, [6, 2]),
  ...Object.keys(SHAPES).flatMap((shape) =>
    growing(shape, `# ${shape}`, 20_000, { protocol: 'shape', clients: OWN, shape }, [8, 3]),
  ),
  {
    id: 'stream',
    title: '1,000,000 records through `stream`, in a 96 MB heap',
    clients: OWN,
    records: 1_000_000,
    calls: 1,
    stream: true,
    turns: 1 / 3,
    flags: ['--max-old-space-size=96'],
  },
  {
    id: 'crowd',
    title: '100 calls at once with replies of 20 MB, each mapped and dropped',
    clients: OWN,
    records: 108_000,
    calls: 100,
    parallel: 100,
    turns: 0.2,
  },
  { id: 'slow-1', title: 'One call of 500 ms', clients: OWN, delay: 500, calls: 1, warmUp: 1, turns: 1 / 3 },
  {
    id: 'slow-20',
    title: '20 calls of 500 ms at once, in all',
    clients: OWN,
    base: 'slow-1',
    delay: 500,
    calls: 20,
    warmUp: 20,
    parallel: 20,
    total: true,
    turns: 1 / 3,
  },
];
