import { SHAPES } from './shapes.mjs';

const SOAP = ['soap-hydra', 'invoke', 'soap', 'undici'];
const RPC = ['soap-hydra', 'xmlrpc', 'undici'];
const OWN = ['soap-hydra'];
const SMALL = { calls: 20_000, warmUp: 10_000, parallel: 50 };
/** Needs the xpath package, and selects every record. */
const FULL_XPATH = '//Customer[starts-with(Name, "Shop")]';

/** `peer` is the client that the others are compared with; `base` is the work that this one is compared with. */
export const WORK = [
  { id: 'soap-small', title: 'One-record SOAP calls, 50 at a time', clients: SOAP, peer: 'soap', ...SMALL },
  {
    id: 'soap-10k',
    title: 'A SOAP reply of 10,000 records',
    clients: SOAP,
    peer: 'soap',
    records: 10_000,
    calls: 30,
    warmUp: 5,
  },
  {
    id: 'soap-100k',
    title: 'A SOAP reply of 100,000 records',
    clients: OWN,
    base: 'soap-10k',
    records: 100_000,
    calls: 6,
    warmUp: 2,
  },
  {
    id: 'rpc-small',
    title: 'One-struct XML-RPC calls, 50 at a time',
    protocol: 'rpc',
    clients: RPC,
    peer: 'xmlrpc',
    ...SMALL,
  },
  {
    id: 'rpc-10k',
    title: 'An XML-RPC reply of 10,000 structs',
    protocol: 'rpc',
    clients: RPC,
    peer: 'xmlrpc',
    records: 10_000,
    calls: 8,
    warmUp: 3,
  },
  {
    id: 'rpc-100k',
    title: 'An XML-RPC reply of 100,000 structs',
    protocol: 'rpc',
    clients: OWN,
    base: 'rpc-10k',
    records: 100_000,
    calls: 2,
    warmUp: 1,
  },
  {
    id: 'write-10k',
    title: 'A SOAP request of 10,000 records',
    clients: ['soap-hydra', 'soap'],
    peer: 'soap',
    sent: 10_000,
    calls: 15,
    warmUp: 5,
  },
  {
    id: 'write-100k',
    title: 'A SOAP request of 100,000 records',
    clients: OWN,
    base: 'write-10k',
    sent: 100_000,
    calls: 4,
    warmUp: 1,
  },
  {
    id: 'stream',
    title: '1,000,000 records through stream, with a 96 MB heap',
    clients: OWN,
    records: 1_000_000,
    calls: 1,
    stream: true,
    flags: ['--max-old-space-size=96'],
  },
  {
    id: 'start',
    title: 'A fresh process that makes one call',
    clients: ['soap-hydra', 'invoke', 'soap'],
    peer: 'soap',
    calls: 1,
    wholeProcess: true,
    turns: 5,
  },
  {
    id: 'xpath-1k',
    title: 'Full XPath over 1,000 records',
    clients: OWN,
    path: FULL_XPATH,
    records: 1000,
    calls: 40,
    warmUp: 20,
  },
  {
    id: 'xpath-10k',
    title: 'Full XPath over 10,000 records',
    clients: OWN,
    base: 'xpath-1k',
    path: FULL_XPATH,
    records: 10_000,
    calls: 8,
    warmUp: 2,
  },
  {
    id: 'xpath-100k',
    title: 'Full XPath over 100,000 records',
    clients: OWN,
    base: 'xpath-10k',
    path: FULL_XPATH,
    records: 100_000,
    calls: 2,
    warmUp: 1,
  },
  ...Object.keys(SHAPES).flatMap((shape) => {
    const common = { protocol: 'shape', clients: OWN, shape };
    return [
      { id: `${shape}-20k`, title: `20,000 ${shape}`, ...common, records: 20_000, calls: 20, warmUp: 5 },
      {
        id: `${shape}-200k`,
        title: `200,000 ${shape}`,
        ...common,
        base: `${shape}-20k`,
        records: 200_000,
        calls: 3,
        warmUp: 1,
      },
    ];
  }),
  { id: 'slow-1', title: 'One call of 500 ms', clients: OWN, delay: 500, calls: 1, warmUp: 1 },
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
  },
];
