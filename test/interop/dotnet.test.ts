import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readDataSet } from 'soap-hydra/wsdl';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { freePort, need, startProgram } from '../support/programs.js';
import { scratchFolder } from '../wsdl/support.js';
import { clientAt, pathOf, roundTrips, run, SERVER_ENV, sourceOf, valuesIn } from './round-trip.js';

const LIBRARIES = 'System.Web.Services,System.Web,System.Data,System.ServiceModel,System.Runtime.Serialization';
const valuesOf = (service: string) =>
  valuesIn(sourceOf('dotnet/Values.cs')).filter(({ only }) => only?.includes(service) ?? true);

function operationsOf(service: string) {
  const attribute = service === 'Wcf' ? '[OperationContract]' : '[WebMethod]';
  const lines = valuesOf(service).map(
    ({ type, name }) => `${attribute} public ${type} get${name}() => Values.${name}();
      ${attribute} public string put${name}(${type} value) => Judge.Verdict(Values.${name}(), value);`,
  );
  return lines.join('\n');
}

const { folder: cwd, remove } = scratchFolder();
afterAll(remove);
beforeAll(async () => {
  need('mono-devel libmono-system-servicemodel4.0a-cil', 'mcs', '--version');
  mkdirSync(join(cwd, 'bin'));
  const server = sourceOf('dotnet/Server.cs').replace(/\/\/ OPERATIONS (\w+)/g, (_, service) => operationsOf(service));
  writeFileSync(join(cwd, 'Server.cs'), server);
  for (const name of ['Literal', 'Encoded'])
    writeFileSync(join(cwd, `${name}.asmx`), `<%@ WebService Class="${name}" %>`);
  await run('xsd', [pathOf('dotnet/Stock.xsd'), '/dataset'], { cwd });
  const sources = ['Server.cs', 'Stock.cs', pathOf('dotnet/Values.cs'), pathOf('dotnet/Judge.cs')];
  // ASP.NET looks for a service only in files named .dll.
  await run('mcs', [`-r:${LIBRARIES}`, '-out:bin/Server.dll', ...sources], { cwd });
});

function monoServer(kind: string) {
  let port: number;
  beforeAll(async () => {
    port = await freePort();
    return startProgram(port, 'mono', ['bin/Server.dll', kind, String(port)], { cwd, env: SERVER_ENV });
  });
  return (service: string, extension = '') => ({
    names: valuesOf(service).map(({ name }) => name),
    resultKey: (name: string) => `get${name}Result`,
    place() {
      const endpoint = `http://127.0.0.1:${port}/${service}${extension}`;
      return { wsdl: `${endpoint}?wsdl`, endpoint };
    },
  });
}

const LOSSY =
  /^(MapOfObjects|UntypedMap|DateTime(?!InUtc)|ObjectsOf(Number|Other)|BareObject|NodesUnder|OtherThan|Unspecified|CycleThroughObject)/;

describe('ASMX', () => {
  const service = monoServer('asmx');
  const literal = { ...service('Literal', '.asmx'), lossy: LOSSY };
  roundTrips('document/literal', literal);
  roundTrips('SOAP 1.2', { ...literal, names: ['Inheritance', 'ChangedDataSet'], options: () => ({ version: '1.2' }) });
  roundTrips('rpc/encoded', {
    ...service('Encoded', '.asmx'),
    lossy: new RegExp(`${LOSSY.source}|^Nothing`),
  });

  test("a DataSet's rows have the types of their columns", async () => {
    const client = await clientAt(literal.place());
    const tables = readDataSet((await client.invoke('getUntypedDataSet')).getUntypedDataSetResult);
    expect(tables['Order Details']).toMatchObject([{ Id: 1, 'Unit Price': '1.50', Due: expect.any(Date) }, { Id: 2 }]);
    expect(tables.Notes).toEqual([
      { Order: 1, Text: '' },
      { Order: 1, Text: ' <a> ' },
    ]);
    const stock = readDataSet((await client.invoke('getTypedDataSet')).getTypedDataSetResult);
    expect(stock.Part).toMatchObject([{ Sku: 'a', Price: '1.50' }, { Sku: 'b' }]);
  });

  test('a list is streamed by its schema', async () => {
    const client = await clientAt(literal.place());
    const types = [];
    for await (const animal of client.invokeStream('getInheritance', {}, 'getInheritanceResult/Animal'))
      types.push(animal.$type);
    expect(types).toEqual([undefined, 'Dog', 'Puppy']);
  });
});

describe('WCF', () => {
  const service = { ...monoServer('wcf')('Wcf'), lossy: LOSSY };
  roundTrips('basicHttpBinding', service);

  test('a conversion that keeps the text keeps the ticks', async () => {
    const client = await clientAt(service.place(), { convert: { dateTime: { read: String, write: String } } });
    const { getDateTimeWithTicksResult: value } = await client.invoke('getDateTimeWithTicks');
    expect(await client.invoke('putDateTimeWithTicks', { value })).toEqual({ putDateTimeWithTicksResult: 'OK' });
  });
});
