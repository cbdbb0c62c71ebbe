import { LimitError, ParseError } from '../../common/errors.js';
import { checkLimit } from '../../service/options.js';
import { parseXml } from '../../xml/read/reader.js';
import { declarationsOf, type XmlElement } from '../../xml/tree/tree.js';
import { expandedName } from '../../xml/values/names.js';
import { Components, type SchemaDocument, xsdChildren } from '../schema/components.js';
import { isXsd, Prefixes } from '../schema/prefixes.js';
import { type Fetched, Fetcher } from './fetch.js';
import { knownSchemas, WSDL_NS } from './known.js';
import { locate, nameOfUrl } from './locate.js';
import type { LoadOptions } from './options.js';

const DEFAULT_MAX_DOCUMENTS = 2000;
const WSDL_2 = 'http://www.w3.org/ns/wsdl';

/** All that a WSDL and its imports hold. */
export interface Documents {
  /** Each `wsdl:definitions`, the entry's first. */
  readonly definitions: readonly Fetched[];
  readonly components: Components;
}

export async function loadDocuments(entry: URL, options: LoadOptions): Promise<Documents> {
  checkLimit(options.maxDocuments, 'maxDocuments');
  const crawl = new Crawl(entry, options);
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
  readonly #fetcher: Fetcher;
  readonly #fetched = new Map<string, Promise<Fetched>>();
  /** The namespaces in which each root has been taken. A chameleon can be in several. */
  readonly #taken = new Map<XmlElement, Set<string>>();

  constructor(
    readonly entry: URL,
    readonly options: LoadOptions,
  ) {
    this.#fetcher = new Fetcher(entry, options);
  }

  async start(): Promise<void> {
    const document = await this.#fetch(this.entry, undefined);
    if (!document.root.is(WSDL_NS, 'definitions')) throw this.#stranger(document, 'a WSDL 1.1');
    await this.#take(document);
  }

  async #take({ root, url }: Fetched, includedInto?: string): Promise<void> {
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
    this.definitions.push({ root, url });
    const children = root.elements();
    const types = children.filter((child) => child.is(WSDL_NS, 'types')).flatMap((child) => child.elements());
    for (const schema of types.filter(isSchema)) await this.#take({ root: schema, url });
    await this.#follow([...children, ...types], url);
  }

  async #follow(nodes: readonly XmlElement[], from: URL, includer?: SchemaDocument): Promise<void> {
    const pending = nodes.filter(isReference).flatMap((node) => {
      const location = (node.attribute('schemaLocation') ?? node.attribute('location'))?.trim();
      const url = locate({ location, namespace: node.attribute('namespace')?.trim() }, from, this.options);
      return url && !location?.startsWith('#') ? [{ node, fetching: this.#fetch(url, from) }] : [];
    });
    for (const { node, fetching } of pending) {
      const document = await fetching;
      const { root } = document;
      const kind = node.name.localName;
      if (isSchema(root) || root.is(WSDL_NS, 'definitions')) {
        await this.#take(document, kind === 'import' ? undefined : includer?.namespace);
      } else if (root.name.localName === 'Policy') this.definitions.push(document);
      else throw this.#stranger(document, `a WSDL 1.1 or a schema, as ${nameOfUrl(from, this.options.redact)} expects`);
      if (includer && (kind === 'redefine' || kind === 'override')) this.components.redefine(node, includer);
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
      // Its failure is reported when its turn comes, unless an earlier one has ended the load.
      fetching.catch(() => {});
      this.#fetched.set(key, fetching);
    }
    return fetching;
  }

  #stranger({ root, url }: Fetched, expected: string): ParseError {
    const found =
      root.name.namespace === WSDL_2
        ? 'WSDL 2.0 is not supported; most such servers also offer 1.1, at "?wsdl"'
        : `its root element is ${expandedName(root.name).slice(0, 200)}`;
    return new ParseError(`${nameOfUrl(url, this.options.redact)} is not ${expected}: ${found}.`);
  }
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
