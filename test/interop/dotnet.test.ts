import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe } from 'vitest';
import { freePort, need, startProgram } from '../support/programs.js';
import { scratchFolder } from '../wsdl/support.js';
import { pathOf, roundTrips, run, SERVER_ENV, sourceOf, valuesIn } from './round-trip.js';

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
}, 180_000);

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

describe('ASMX', () => {
  const service = monoServer('asmx');
  roundTrips('document/literal', { ...service('Literal', '.asmx'), lossy: [] });
  roundTrips('rpc/encoded', { ...service('Encoded', '.asmx'), lossy: [] });
});

describe('WCF', () => {
  roundTrips('basicHttpBinding', { ...monoServer('wcf')('Wcf'), lossy: [] });
});
