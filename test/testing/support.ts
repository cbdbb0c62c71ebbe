import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Hydra, SoapService, XmlRpcService } from 'soap-hydra';
import { RecordingHydra } from 'soap-hydra/testing';
import { onTestFinished } from 'vitest';

export const ENDPOINT = 'http://shop.example/soap';

export const soap = (hydra: Hydra, options = {}) =>
  new SoapService({ endpoint: ENDPOINT, namespace: 'urn:shop', hydra, ...options });
export const xmlRpc = (hydra: Hydra, options = {}) =>
  new XmlRpcService({ endpoint: 'http://shop.example/RPC2', hydra, ...options });

export const envelope = (content: string) =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><Reply xmlns="urn:shop">${content}</Reply></s:Body></s:Envelope>`;

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'soap-hydra-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** A folder of recordings for the current test, with a new hydra for each run. */
export function studio(options = {}) {
  const recordings = join(scratchFolder(), 'recordings');
  const run = (record: 'missing' | 'all' | 'off', more = {}) => {
    const hydra = new RecordingHydra({ recordings, record, retry: { delay: 0 }, ...options, ...more });
    onTestFinished(() => hydra.close());
    return hydra;
  };
  const paths = () => readdirSync(recordings).map((name) => join(recordings, name));
  const saved = () =>
    paths()
      .map((path) => readFileSync(path, 'utf8'))
      .join('\n');
  return { recordings, run, paths, saved };
}
