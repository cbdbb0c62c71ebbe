import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mtom, soapWithAttachments } from 'soap-hydra';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { freePort, need, startProgram } from '../support/programs.js';
import { scratchFolder } from '../wsdl/support.js';
import { clientAt, pathOf, roundTrips, run, SERVER_ENV, sourceOf, valuesIn } from './round-trip.js';

const QUICK_START = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
const JAX_WS = `jaxws-rt jaxws-api jws-api jaxb-api jaxb-runtime jaxb-core txw2 istack-commons-runtime javax.activation
  javax.mail saaj-impl javax.xml.soap-api geronimo-annotation-1.3-spec stax-ex streambuffer metro-policy gmbal
  glassfish-management-api mimepull woodstox-core stax2-api FastInfoset jaxws-tools jaxb-xjc jaxb-jxc
  istack-commons-tools codemodel`;
const AXIS = 'axis axis-jaxrpc axis-saaj commons-discovery commons-logging wsdl4j javax.activation javax.mail jaxb-api';

const IN_RPC = /^(AbstractType|Map|NullsInLists|DateTimeWithOffset|Longs|Objects|Wildcards|Bytes)/;

/** Compiles and starts the server, with a getX and a putX for each of its values. */
function javaServer(
  kind: string,
  packages: string,
  jars: string,
  prepare?: (java: (...args: string[]) => unknown) => unknown,
) {
  const values = valuesIn(sourceOf(`java/${kind}Values.java`));
  const annotation = kind === 'JaxWs' ? '@WebParam(name = "value") ' : '';
  const operations = values.map(
    ({ type, name, method }) => `public ${type} get${name}() { return ${kind}Values.${method}(); }
      public String put${name}(${annotation}${type} value) { return Judge.verdict(${kind}Values.${method}(), value); }`,
  );
  const server = { names: values.map(({ name }) => name), url: '' };
  const { folder: cwd, remove } = scratchFolder();
  afterAll(remove);
  beforeAll(async () => {
    const paths = jars.split(/\s+/).map((jar) => `/usr/share/java/${jar}.jar`);
    need(`default-jdk-headless libmail-java libactivation-java ${packages}`, 'ls', '/usr/bin/javac', ...paths);
    const classpath = ['-cp', ['.', ...paths].join(':')];
    const main = `${kind}Server.java`;
    const source = sourceOf(`java/${main}`)
      .replace('// OPERATIONS', operations.join('\n'))
      .replace('// RPC OPERATIONS', operations.filter((_, index) => IN_RPC.test(values[index].name)).join('\n'));
    writeFileSync(join(cwd, main), source);
    const sources = [main, pathOf(`java/${kind}Values.java`), pathOf('java/Judge.java')];
    const flags = [...QUICK_START.map((flag) => `-J${flag}`), '-proc:none', '-g', '-XDstringConcat=inline'];
    await run('javac', [...flags, ...classpath, '-d', '.', ...sources], { cwd });
    const jvm = [
      ...QUICK_START,
      '-Dcom.sun.xml.bind.v2.bytecode.ClassTailor.noOptimize=true',
      '-Dsun.net.httpserver.nodelay=true',
      ...classpath,
    ];
    await prepare?.((...args) => run('java', [...jvm, ...args, ...(args.includes('-d') ? classpath : [])], { cwd }));
    const port = await freePort();
    server.url = `http://127.0.0.1:${port}`;
    return startProgram(port, 'java', [...jvm, `trips.${kind}Server`, String(port)], { cwd, env: SERVER_ENV });
  });
  const at = (path: string) => () => ({ wsdl: `${server.url}${path}?wsdl`, endpoint: server.url + path });
  return { names: server.names, at };
}

describe('JAX-WS', () => {
  // Debian's build cannot make the wrapper classes at run time.
  const { names, at } = javaServer('JaxWs', 'jaxws libjaxws-java', JAX_WS, (java) =>
    java('com.sun.tools.ws.WsGen', '-d', '.', 'trips.JaxWsServer'),
  );
  const common = {
    names,
    resultKey: () => 'return',
    lossy: /^(MapOfObjects|DateTime|ObjectsOf(Number|Other)|NilBeside|NilWith|RequiredBut|AttachmentBy)/,
  };
  const byReference = (name: string) => name === 'AttachmentByReference';
  roundTrips('SOAP 1.1', {
    ...common,
    place: at('/plain'),
    options: (name) => ({ plugins: byReference(name) ? [soapWithAttachments()] : [] }),
  });
  roundTrips('SOAP 1.2 with MTOM', {
    ...common,
    names: ['Inheritance', 'Bytes', 'Attachment'],
    place: at('/mtom'),
    options: () => ({ plugins: [mtom()] }),
  });
  roundTrips('rpc/literal', { ...common, names: names.filter((name) => IN_RPC.test(name)), place: at('/rpc') });
});

describe('Axis', () => {
  const { names, at } = javaServer('Axis', 'libaxis-java', AXIS);
  const common = {
    resultKey: (name: string) => `get${name}Return`,
    options: (name: string) => ({ plugins: name === 'Attachment' ? [soapWithAttachments()] : [] }),
  };
  roundTrips('rpc/encoded', {
    ...common,
    names,
    place: at('/axis/services/encoded'),
    lossy: /^(MapOfObjects|ObjectsOf(Number|Other))/,
  });
  // Axis cannot read its own literal spelling of the others.
  roundTrips('wrapped', {
    ...common,
    names: names.filter((name) => !/^(Shared|Cycle|Vector|EmptyList|Jagged|ArrayIn)|UnderObject|^Objects/.test(name)),
    place: at('/axis/services/literal'),
    lossy: /^(MapOfObjects|Nulls|Nothing)/,
  });

  test('with maps, a HashMap is a Map both ways', async () => {
    const client = await clientAt(at('/axis/services/encoded')(), { maps: true });
    const value = new Map([
      ['a', '1'],
      ['b', null],
      ['', ''],
    ]);
    expect(await client.invoke('getMap')).toEqual({ getMapReturn: value });
    expect(await client.invoke('putMap', { value })).toEqual({ putMapReturn: 'OK' });
  });
});
