import { abandon } from '../../common/awaitable.js';
import {
  LimitError,
  ParseError,
  SecurityError,
  ServiceError,
  TransportError,
  ValidationError,
} from '../../common/errors.js';
import { checkLimit } from '../../service/options.js';
import { parseXml } from '../../xml/read/reader.js';
import { declarationsOf, type XmlElement } from '../../xml/tree/tree.js';
import { outsideReferences } from '../policy/expressions.js';
import { Components, type SchemaDocument, xsdChildren } from '../schema/components.js';
import { isXsd, Prefixes } from '../schema/prefixes.js';
import { type Fetched, Fetcher } from './fetch.js';
import { knownSchemas, WSDL_NS } from './known.js';
import { GIVEN, isInside, isRemote, locate, nameOfUrl, type Reference, toFolder } from './locate.js';
import type { Loss } from './losses.js';
import type { LoadOptions } from './options.js';
import { describeRoot } from './text.js';

const DEFAULT_MAX_DOCUMENTS = 2000;

/** All that a WSDL and its imports hold. */
export interface Documents {
  /** Each `wsdl:definitions`, the entry's first. */
  readonly definitions: readonly Fetched[];
  readonly components: Components;
  /** The documents that policy references lead to, by each reference as it is written. */
  readonly policies: ReadonlyMap<string, XmlElement>;
  readonly losses: readonly Loss[];
}

/** `source` is the WSDL's place, or its content. */
export async function loadDocuments(source: URL | Uint8Array | string, options: LoadOptions): Promise<Documents> {
  checkLimit(options.maxDocuments, 'maxDocuments');
  const crawl = new Crawl(source, options);
  await crawl.start();
  for (const text of knownSchemas()) {
    const root = parseXml(text).elements()[0] as XmlElement;
    crawl.components.add({ root, namespace: targetNamespaceOf(root), isChameleon: false });
  }
  return crawl;
}

export function targetNamespaceOf(root: XmlElement): string {
  return root.attribute('targetNamespace')?.trim() ?? '';
}

/** Follows imports. Siblings are fetched together and taken in turn, so that timing never changes the result. */
class Crawl implements Documents {
  readonly definitions: Fetched[] = [];
  readonly components = new Components(new Prefixes());
  readonly policies = new Map<string, XmlElement>();
  readonly losses: Loss[] = [];
  readonly #folder: URL | undefined;
  readonly #fetcher: Fetcher;
  readonly #fetched = new Map<string, Promise<Fetched>>();
  /** The namespaces in which each root has been taken. A chameleon can be in several. */
  readonly #taken = new Map<XmlElement, Set<string>>();

  constructor(
    source: URL | Uint8Array | string,
    readonly options: LoadOptions,
  ) {
    this.#folder = options.folder === undefined ? undefined : toFolder(options.folder);
    this.#fetcher = source instanceof URL ? new Fetcher(source, options) : new Fetcher(GIVEN, options, source);
  }

  async start(): Promise<void> {
    const { entry } = this.#fetcher;
    if (this.#folder && entry !== GIVEN && !isRemote(entry) && !isInside(entry, this.#folder)) {
      throw new SecurityError(`${nameOfUrl(entry)} leads out of the folder option's folder.`);
    }
    const document = await this.#fetch(entry, undefined);
    if (!document.root.is(WSDL_NS, 'definitions')) throw this.#stranger(document, 'a WSDL 1.1');
    await this.#take(document);
    await this.#fetchPolicies();
  }

  async #take(fetched: Fetched, includedInto?: string): Promise<void> {
    const { root, url } = fetched;
    const own = targetNamespaceOf(root);
    const namespace = own || (includedInto ?? '');
    const taken = this.#taken.get(root) ?? new Set();
    if (taken.has(namespace)) return;
    this.#taken.set(root, taken.add(namespace));
    for (const [prefix, uri] of declarationsOf(root, undefined)) this.components.prefixes.offer(prefix, uri);

    if (isSchema(root)) {
      const document = { root, namespace, isChameleon: own !== namespace };
      this.components.add(document);
      await this.#follow(xsdChildren(root), url, document);
      return;
    }
    this.definitions.push(fetched);
    const children = root.elements();
    const types = children.filter((child) => child.is(WSDL_NS, 'types')).flatMap((child) => child.elements());
    for (const schema of types.filter(isSchema)) await this.#take({ root: schema, url });
    await this.#follow([...children, ...types], url);
  }

  async #follow(nodes: readonly XmlElement[], from: URL, includer?: SchemaDocument): Promise<void> {
    const pending = nodes.filter(isReference).map((node) => {
      const location = (node.attribute('schemaLocation') ?? node.attribute('location'))?.trim();
      const namespace = node.attribute('namespace')?.trim();
      return { node, namespace, fetching: abandon(this.#import({ location, namespace }, from)) };
    });
    for (const { node, namespace, fetching } of pending) {
      const kind = node.name.localName;
      const document = await fetching.catch((error) => this.#lose(error, namespace ?? includer?.namespace));
      if (!document) continue;
      if (document.root.name.localName === 'Policy') this.definitions.push(document);
      else await this.#take(document, kind === 'import' ? undefined : includer?.namespace);
      if (includer && (kind === 'redefine' || kind === 'override')) this.components.redefine(node, includer);
    }
  }

  async #import(reference: Reference, from: URL): Promise<Fetched | undefined> {
    const url = locate(reference, from, this.options, this.#folder);
    if (!url || reference.location?.startsWith('#')) return undefined;
    const document = await this.#fetch(url, from);
    const { root } = document;
    if (isSchema(root) || root.is(WSDL_NS, 'definitions') || root.name.localName === 'Policy') return document;
    throw this.#stranger(document, `a WSDL 1.1 or a schema, as ${nameOfUrl(from, this.options.redact)} expects`);
  }

  /** Throws what concerns the whole load, and keeps what concerns one import. */
  #lose(error: unknown, namespace: string | undefined): undefined {
    if (!isOfOneDocument(error)) throw error;
    if (!this.losses.some((loss) => loss.error === error)) this.losses.push({ namespace, error });
  }

  /** A reference is also just a name, so one that leads nowhere is no loss. The policy's own words name it. */
  async #fetchPolicies(): Promise<void> {
    const documents = new Set(this.definitions.filter(({ mentionsPolicy }) => mentionsPolicy));
    const referencesIn = outsideReferences([...documents].map(({ root }) => root));
    for (const { root, url } of documents) {
      for (const uri of referencesIn(root)) {
        const reference = { location: uri.replace(/#.*/s, ''), namespace: undefined };
        const document = await this.#import(reference, url).catch((error) => {
          if (!isOfOneDocument(error)) throw error;
        });
        if (!document) continue;
        this.policies.set(uri, document.root);
        documents.add(document);
      }
    }
  }

  #fetch(url: URL, from: URL | undefined): Promise<Fetched> {
    const key = url.href.replace(/#.*/, '').replace(/^(https?:\/\/)[^/]*@/, '$1');
    let fetching = this.#fetched.get(key);
    if (fetching === undefined) {
      const { maxDocuments = DEFAULT_MAX_DOCUMENTS } = this.options;
      if (this.#fetched.size >= maxDocuments) {
        const message = `The WSDL has more than ${maxDocuments} documents. Raise maxDocuments if that is expected.`;
        throw new LimitError(message, { limit: 'maxDocuments' });
      }
      fetching = this.#fetcher.read(url, from);
      this.#fetched.set(key, fetching);
    }
    return fetching;
  }

  #stranger({ root, url }: Fetched, expected: string): ParseError {
    const name = url === GIVEN ? 'The given document' : nameOfUrl(url, this.options.redact);
    return new ParseError(`${name} is not ${expected}: ${describeRoot(root)}.`);
  }
}

function isOfOneDocument(error: unknown): error is ServiceError {
  if (error instanceof TransportError) return error.code !== 'ABORTED';
  if (error instanceof LimitError) return error.limit !== 'maxDocuments';
  return error instanceof ServiceError && !(error instanceof ValidationError && error.path !== undefined);
}

function isSchema({ name }: XmlElement): boolean {
  return name.localName === 'schema' && isXsd(name.namespace);
}

function isReference({ name }: XmlElement): boolean {
  return (
    /^(?:import|include|redefine|override)$/.test(name.localName) &&
    (isXsd(name.namespace) || name.namespace === WSDL_NS)
  );
}
