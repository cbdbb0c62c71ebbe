import { readFile, stat } from 'node:fs/promises';
import { HttpError, ParseError, ServiceError, ValidationError } from '../../common/errors.js';
import { defaultHydra } from '../../hydra/default.js';
import { parseContentType } from '../../service/content-type.js';
import { decodeXml } from '../../xml/read/decode.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { skimDocument } from '../skim.js';
import { isRemote, nameOfUrl } from './locate.js';
import type { LoadOptions } from './options.js';

/** A parsed WSDL or schema. */
export interface Fetched {
  /** Where it came from in the end, which is what its relative imports start from. */
  readonly url: URL;
  readonly root: XmlElement;
}

interface Content {
  readonly url: URL;
  readonly bytes: Uint8Array;
  readonly charset?: string | undefined;
}

/** Reads the documents of one WSDL, and keeps its credentials to its own origin. */
export class Fetcher {
  constructor(
    readonly entry: URL,
    readonly options: LoadOptions,
  ) {}

  /** A failure keeps its class, and gains the names of the document and of the one that asked for it. */
  async read(url: URL, from: URL | undefined): Promise<Fetched> {
    try {
      const content = await (isRemote(url) ? this.#download(url) : readLocal(url));
      return { url: content.url, root: this.#parse(content) };
    } catch (error) {
      if (!(error instanceof ServiceError)) throw error;
      const [name, asker] = [url, from].map((place) => place && nameOfUrl(place, this.options.redact));
      const advice =
        asker && !(error instanceof ParseError) ? ' The imports option can name another place for it.' : '';
      error.message = `Cannot load ${name}${asker ? `, which ${asker} imports` : ''}: ${error.message}${advice}`;
      throw error;
    }
  }

  async #download(url: URL): Promise<Content> {
    const { hydra = defaultHydra(), offline, imports, encoding, maxDocuments, ...http } = this.options;
    if (offline) throw new ValidationError('the offline option is set.');
    const isOwn = url.origin === this.entry.origin;
    const target = new URL(url);
    if (isOwn) [target.username, target.password] = [this.entry.username, this.entry.password];
    const { redirects = true, headers = {} } = hydra.resolve(http);
    // Any header could be a credential, such as X-Api-Key.
    const withheld = { foreign: true, headers: Object.fromEntries(Object.keys(headers).map((name) => [name, null])) };
    const response = await hydra.get(target, { ...http, redirects, ...(isOwn ? {} : withheld) });
    if (!response.ok) {
      const hint = isOwn ? ' Check the auth option.' : " Credentials go only to the WSDL's own origin.";
      const wantsCredentials = response.status === 401 || response.status === 403;
      const other = url === this.entry && url.search === '' ? ' The address of a WSDL often ends in "?wsdl".' : '';
      throw new HttpError(`the server answered HTTP ${response.status}.${wantsCredentials ? hint : other}`, {
        response,
      });
    }
    const { charset } = parseContentType(response.headers['content-type']);
    return { url: new URL(response.url), bytes: response.body, charset };
  }

  #parse({ bytes, charset }: Content): XmlElement {
    const text = decodeXml(bytes, { charset, override: this.options.encoding, option: 'encoding' });
    if (/^\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|html)\b/i.test(text)) {
      throw new ParseError('it is an HTML page. Check the address, which often ends in "?wsdl", and the credentials.');
    }
    return skimDocument(text);
  }
}

async function readLocal(url: URL): Promise<Content> {
  try {
    if ((await stat(url)).isFile()) return { url, bytes: await readFile(url) };
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    throw new ValidationError(code === 'ENOENT' ? 'there is no such file.' : `it cannot be read (${code}).`, { cause });
  }
  throw new ValidationError('it is not a file.');
}
