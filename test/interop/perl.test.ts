import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { freePort, need, startProgram } from '../support/programs.js';
import { definitions } from '../wsdl/build.js';
import { scratchFolder } from '../wsdl/support.js';
import { pathOf, roundTrips, SERVER_ENV, sourceOf } from './round-trip.js';

const names = Array.from(sourceOf('perl/server.pl').matchAll(/^ {2}(\w+) => sub/gm), ([, name]) => name);

/** What one writes for a Perl service: it names the operations, and leaves the values' types to the messages. */
function wsdlText() {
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

const { folder, remove } = scratchFolder();
const place = { wsdl: join(folder, 'trips.wsdl'), endpoint: '' };
afterAll(remove);
beforeAll(async () => {
  need('libsoap-lite-perl', 'perl', '-MSOAP::Lite', '-e1');
  writeFileSync(place.wsdl, wsdlText());
  const port = await freePort();
  place.endpoint = `http://127.0.0.1:${port}/`;
  return startProgram(port, 'perl', [pathOf('perl/server.pl'), String(port)], { env: SERVER_ENV });
});

roundTrips('SOAP::Lite', { names, place: () => place, resultKey: () => 'value', lossy: [] });
