import { readFile, stat } from 'node:fs/promises';
import { HttpError, ParseError, ServiceError, ValidationError } from '../../common/errors.js';
import { defaultHydra } from '../../hydra/default.js';
import { parseContentType } from '../../service/content-type.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { GIVEN, isRemote, nameOfUrl } from './locate.js';
import type { LoadOptions } from './options.js';
import { decodeDocument, parseDocument } from './text.js';

/** A parsed WSDL or schema. */
export interface Fetched {
  /** Where it came from in the end, which is what its relative imports start from. */
  readonly url: URL;
  readonly root: XmlElement;
  /** Whether it is worth searching for policies. */
  readonly mentionsPolicy?: boolean;
}

interface Content {
  readonly url: URL;
  readonly data: Uint8Array | string;
  readonly charset?: string | undefined;
}

/** Reads the documents of one WSDL, and keeps its credentials to its own origin. */
export class Fetcher {
  constructor(
    readonly entry: URL,
    readonly options: LoadOptions,
    /** The content of `GIVEN`. */
    readonly given: Uint8Array | string = '',
  ) {}

  /** A failure keeps its class, and gains the names of the document and of the one that asked for it. */
  async read(url: URL, from: URL | undefined): Promise<Fetched> {
    try {
      if (url === GIVEN) return this.#parse({ url, data: this.given });
      return this.#parse(await (isRemote(url) ? this.#download(url) : readLocal(url)));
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
    const { hydra = defaultHydra(), offline, folder, imports, encoding, maxDocuments, ...http } = this.options;
    if (offline) throw new ValidationError('the offline option is set.');
    const isOwn = isRemote(this.entry) && url.origin === this.entry.origin;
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
    return { url: new URL(response.url), data: response.body, charset };
  }

  #parse({ url, data, charset }: Content): Fetched {
    const hints = { charset, override: this.options.encoding, option: 'encoding' };
    const text = typeof data === 'string' ? data : decodeDocument(data, hints);
    return { url, root: parseDocument(text), mentionsPolicy: /[<:]Policy(?:Reference|URIs)?[\s=/>]/.test(text) };
  }
}

async function readLocal(url: URL): Promise<Content> {
  try {
    if ((await stat(url)).isFile()) return { url, data: await readFile(url) };
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    throw new ValidationError(code === 'ENOENT' ? 'there is no such file.' : `it cannot be read (${code}).`, { cause });
  }
  throw new ValidationError('it is not a file.');
}
