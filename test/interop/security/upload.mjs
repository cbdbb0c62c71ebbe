// Sends one file in a process of its own, and prints the most memory that the process ever held, in MiB.
import { openAsBlob, readFileSync } from 'node:fs';
import { attachment, mtom, SoapService, soapWithAttachments } from 'soap-hydra';
import { sign } from 'soap-hydra/security';

const [endpoint, file, way, key, certificate] = process.argv.slice(2);
const plugins = [way.includes('SwA') ? soapWithAttachments() : mtom()];
if (way.includes('signed'))
  plugins.push(sign({ privateKey: readFileSync(key), certificate: readFileSync(certificate) }));
const source = way.includes('Blob') ? await openAsBlob(file) : { file };

await new SoapService({ endpoint, namespace: 'urn:shop', plugins, timeout: 100_000 }).call('Put', {
  File: attachment(source),
});
// Not resourceUsage().maxRSS, which starts from that of the parent process.
console.log(/VmHWM:\s*(\d+) kB/.exec(readFileSync('/proc/self/status', 'utf8'))[1] / 1024);
