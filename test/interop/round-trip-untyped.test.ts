import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe } from 'vitest';
import { freePort, need, startProgram } from '../support/programs.js';
import { definitions } from '../wsdl/build.js';
import { scratchFolder } from '../wsdl/support.js';
import { pathOf, roundTrips, SERVER_ENV, sourceOf } from './round-trip.js';

/** What one writes for a service that has none: it names the operations, and leaves the values' types to the messages. */
function wsdlText(names: readonly string[]) {
  const each = (make: (operation: string, input: string, output: string) => string) =>
    names.map((name) => make(`get${name}`, 'None', 'Value') + make(`put${name}`, 'Value', 'Verdict')).join('');
  const body =
    '<s:body use="encoded" namespace="urn:Trips" encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"/>';
  return definitions(`<w:message name="None"/>
    <w:message name="Value"><w:part name="value" type="xs:anyType"/></w:message>
    <w:message name="Verdict"><w:part name="verdict" type="xs:string"/></w:message>
    <w:portType name="P">${each((name, input, output) => `<w:operation name="${name}"><w:input message="t:${input}"/><w:output message="t:${output}"/></w:operation>`)}</w:portType>
    <w:binding name="B" type="t:P"><s:binding style="rpc"/>${each((name) => `<w:operation name="${name}"><s:operation soapAction="urn:Trips#${name}"/><w:input>${body}</w:input><w:output>${body}</w:output></w:operation>`)}</w:binding>`);
}

/** Starts a script, whose values are the lines that `pattern` finds. */
function scriptServer(script: string, pattern: RegExp, command: (port: number) => [string, string[]]) {
  const names = Array.from(sourceOf(script).matchAll(pattern), ([, name]) => name);
  const { folder, remove } = scratchFolder();
  const place = { wsdl: join(folder, 'trips.wsdl'), endpoint: '' };
  afterAll(remove);
  beforeAll(async () => {
    writeFileSync(place.wsdl, wsdlText(names));
    const port = await freePort();
    place.endpoint = `http://127.0.0.1:${port}/`;
    return startProgram(port, ...command(port), { env: SERVER_ENV });
  });
  return { names, place: () => place, resultKey: () => 'value' };
}

describe('Perl', () => {
  beforeAll(() => need('libsoap-lite-perl', 'perl', '-MSOAP::Lite', '-e1'));
  const server = scriptServer('perl/server.pl', /^ {2}(\w+) => sub/gm, (port) => [
    'perl',
    [pathOf('perl/server.pl'), String(port)],
  ]);
  roundTrips('SOAP::Lite', { ...server, lossy: /^(Objects|Map|Digits|Decimals|DateTimes)/ });
});

describe('PHP', () => {
  beforeAll(() => need('php-cli php-soap', 'php', '--ri', 'soap'));
  const server = scriptServer('php/trips.php', /^ {4}'(\w+)' =>/gm, (port) => [
    'php',
    ['-S', `127.0.0.1:${port}`, pathOf('php/trips.php')],
  ]);
  roundTrips('SoapServer', { ...server, lossy: /^WholeFloat/, options: () => ({ maps: true }) });
});
