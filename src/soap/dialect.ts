import { ValidationError } from '../common/errors.js';
import { checkLimit } from '../service/options.js';
import { intern, isPrefix } from '../xml/values/names.js';
import { XML_NS, XMLNS_NS, XSD_NS, XSI_NS } from '../xml/values/namespaces.js';
import { illegalCharacterIn } from '../xml/write/escape.js';
import { type SoapVersion, VERSIONS, type VersionTraits } from './versions.js';

const SETTINGS = ['namespace', 'version', 'namespaces', 'use', 'qualified', 'prefix', 'envelopePrefix'] as const;

/** The options of a service or call that a dialect reads. */
interface DialectOptions {
  readonly namespace?: string | undefined;
  readonly version?: SoapVersion | undefined;
  readonly namespaces?: Readonly<Record<string, string>> | undefined;
  readonly use?: 'literal' | 'encoded' | undefined;
  readonly qualified?: boolean | undefined;
  readonly prefix?: string | undefined;
  readonly envelopePrefix?: string | undefined;
  readonly maxExpansionBytes?: number | undefined;
  readonly maxParts?: number | undefined;
}

/** How one server wants its envelopes written: the options that say so, checked, with their defaults. */
export class Dialect {
  readonly version: SoapVersion;
  readonly traits: VersionTraits;
  readonly namespace: string;
  readonly encoded: boolean;
  readonly qualified: boolean;
  /** The prefix of the service's namespace, or `''` when it is written as the default namespace or is none. */
  readonly prefix: string;
  readonly envelopePrefix: string;
  /** Every prefix that a body may use. */
  readonly prefixes: ReadonlyMap<string, string>;
  /** The prefixes that every envelope declares. The others are declared when they are used. */
  readonly alwaysDeclared: readonly string[];
  readonly #options: DialectOptions;
  readonly #replyPrefixes: Partial<Record<SoapVersion, ReadonlyMap<string, string>>> = {};

  constructor(options: DialectOptions) {
    check(options);
    this.#options = options;
    this.version = options.version ?? '1.1';
    this.traits = VERSIONS[this.version];
    this.namespace = intern(options.namespace ?? '');
    this.encoded = options.use === 'encoded';
    this.qualified = options.qualified ?? !this.encoded;
    this.prefix = this.namespace === '' ? '' : (options.prefix ?? (this.qualified ? '' : 'tns'));
    this.envelopePrefix = options.envelopePrefix ?? 'soap';
    this.prefixes = this.replyPrefixes(this.version);
    this.alwaysDeclared = [this.envelopePrefix, ...Object.keys(options.namespaces ?? {})];
    this.#refuseClash(this.envelopePrefix, this.traits.envelope);
    if (this.prefix) this.#refuseClash(this.prefix, this.namespace);
    this.#refuseClash('xsi', XSI_NS);
  }

  /** This dialect, unless a call's options ask for another. */
  with(merged: DialectOptions, own: DialectOptions | undefined): Dialect {
    if (own === undefined) return this;
    checkLimits(own);
    if (SETTINGS.every((name) => own[name] === undefined)) return this;
    return new Dialect({ ...merged, namespaces: { ...this.#options.namespaces, ...own.namespaces } });
  }

  /** The prefixes for paths, in which `soap` follows the version that the server answered in. */
  replyPrefixes(version: SoapVersion): ReadonlyMap<string, string> {
    const { envelope, encoding } = VERSIONS[version];
    this.#replyPrefixes[version] ??= new Map([
      ['xml', XML_NS],
      ['xsi', XSI_NS],
      ['xsd', XSD_NS],
      ['soap', envelope],
      ['soapenc', encoding],
      ['tns', this.namespace],
      [this.prefix || 'tns', this.namespace],
      [this.envelopePrefix, envelope],
      ...Object.entries(this.#options.namespaces ?? {}),
    ]);
    return this.#replyPrefixes[version];
  }

  #refuseClash(prefix: string, namespace: string): void {
    if (this.prefixes.get(prefix) === namespace) return;
    throw new ValidationError(`The prefix "${prefix}" is needed for ${namespace}. Give the other namespace another.`, {
      path: 'namespaces',
    });
  }
}

function check(options: DialectOptions): void {
  const { namespace, namespaces = {}, version = '1.1', use = 'literal' } = options;
  checkNamespace(namespace, 'namespace');
  if (version !== '1.1' && version !== '1.2') refuse('version', "Expected the string '1.1' or '1.2'.");
  if (use !== 'literal' && use !== 'encoded') refuse('use', "Expected 'literal' or 'encoded'.");
  if (options.prefix !== undefined) checkPrefix(options.prefix, 'prefix');
  if (options.envelopePrefix !== undefined) checkPrefix(options.envelopePrefix, 'envelopePrefix');
  for (const [prefix, uri] of Object.entries(namespaces)) {
    checkPrefix(prefix, 'namespaces');
    checkNamespace(uri || undefined, `namespaces.${prefix}`);
  }
  checkLimits(options);
}

function checkLimits(options: DialectOptions): void {
  checkLimit(options.maxExpansionBytes, 'maxExpansionBytes');
  checkLimit(options.maxParts, 'maxParts');
}

function checkNamespace(namespace: unknown, path: string): void {
  const problem =
    typeof namespace === 'string' ? illegalCharacterIn(namespace) : "Expected a URI, such as 'urn:example:shop'.";
  if (problem) refuse(path, problem);
  if (namespace === XML_NS || namespace === XMLNS_NS) refuse(path, 'XML reserves this namespace. Leave it out.');
}

function checkPrefix(prefix: string, path: string): void {
  if (isPrefix(prefix) && prefix !== 'xml' && prefix !== 'xmlns') return;
  refuse(path, `${JSON.stringify(prefix)} cannot be a prefix. Use a short name such as 'ns1'.`);
}

function refuse(path: string, problem: string): never {
  throw new ValidationError(problem, { path });
}
