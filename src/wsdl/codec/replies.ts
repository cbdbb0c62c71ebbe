import { brief } from '../../common/brief.js';
import { MappingError } from '../../common/errors.js';
import { warnOnce } from '../../common/logging.js';
import { Misfit, toMappingError } from '../../mapping/misfit.js';
import type { Scope } from '../../mapping/scope.js';
import { type ReadIn, XmlType } from '../../mapping/type.js';
import type { SoapFault } from '../../soap/fault.js';
import type { SoapReply } from '../../soap/reply.js';
import { elementAt, type XmlElement } from '../../xml/tree/tree.js';
import { expandedName, localNameOf, type QName } from '../../xml/values/names.js';
import { trimSpace } from '../../xml/values/values.js';
import { DeclaredFault } from '../fault.js';
import type { OperationModel } from '../port.js';
import { UNKNOWN_KEY } from '../schema/layout.js';
import type { Codec } from './codec.js';
import { stemOf } from './read/match.js';
import type { DecodingScope, Read } from './read/reading.js';
import { findBlock, matchFaults } from './recognize.js';
import { ItemReader, type ItemStream } from './stream/items.js';
import { routeTo } from './stream/route.js';
import { RouteWatcher } from './stream/watcher.js';
import { ownerLabel } from './values/conversions.js';
import { asTree } from './values/shared.js';

const NOT_STREAMED = 'It is not streamed; invoke() keeps it.';

/** What an operation needs of its client. Each warning is given once for one such object. */
export interface OperationSettings {
  readonly fromText: boolean;
}

/** Reads the output, the header blocks and the faults of one operation. */
export class ReplyReader {
  readonly #readOutput: Read | undefined;
  readonly #outputName: QName | undefined;

  constructor(
    readonly model: OperationModel,
    readonly codec: Codec,
    readonly settings: OperationSettings,
  ) {
    const { output } = model;
    this.#readOutput = output && codec.decoder.reader(output.element ?? { type: output.body ?? '' });
    this.#outputName = output?.element && codec.schema.prefixes.expand(output.element.name);
  }

  output(reply: SoapReply): unknown {
    if (!this.#readOutput) return undefined;
    const element = this.#outputElement(reply);
    return element ? this.#read(this.#readOutput, element, reply.scope) : {};
  }

  /** What one stream of the items at `keys` needs. */
  items(keys: string): ItemStream {
    const { schema, decoder } = this.codec;
    const route = routeTo(this.model.output, keys, schema);
    const reader = new ItemReader(route, decoder);
    let latest: [Scope, DecodingScope] | undefined;
    const take: ReadIn<unknown[]> = (tree, node, scope) => {
      if (latest?.[0] !== scope) latest = [scope, this.#scope(scope, NOT_STREAMED)];
      latest[1].shared?.clear();
      return reader.take(tree, node as number, latest[1], watcher.firsts.get(elementAt(tree, node as number)));
    };
    const watcher = new RouteWatcher(route, this.#outputName !== undefined, schema, {
      checkOutput: (element, scope) =>
        this.#isOutput(element) || this.#refuse(`holds <${element.name.localName}>`, scope),
      warn: (stranger, owner, scope) => this.#warn(stranger.name, ownerLabel(owner), NOT_STREAMED, scope),
    });
    return { path: route.xpath, type: new XmlType(take, take), watcher, reader };
  }

  headers(reply: SoapReply): Record<string, unknown> {
    const blocks = reply.header?.element.elements() ?? [];
    return Object.fromEntries(
      (this.model.output?.headers ?? []).flatMap((header) => {
        const block = findBlock(blocks, header, this.codec.schema.prefixes);
        return block ? [[block.name.localName, this.#read(this.codec.decoder.reader(header), block, reply.scope)]] : [];
      }),
    );
  }

  /** The fault with its detail decoded, if it is a declared one. A fault is worth more than a detail that misfits. */
  fault(fault: SoapFault): SoapFault {
    const { detail } = fault;
    if (!detail) return fault;
    for (const { fault: declared, entry } of matchFaults(
      this.model.faults ?? [],
      detail.element.elements(),
      this.codec.schema.prefixes,
    )) {
      try {
        const data = this.#read(this.codec.decoder.reader(declared.element), entry, detail.scope);
        const { request, response, message, reason } = fault;
        return new DeclaredFault({ ...fault, request, response, message, reason, faultName: declared.name, data });
      } catch (error) {
        if (!(error instanceof MappingError)) throw error;
      }
    }
    return fault;
  }

  #scope(scope: Scope, outcome = `It is kept under ${UNKNOWN_KEY}.`): DecodingScope {
    const own: Omit<DecodingScope, keyof Scope> = {
      hexAsText: this.settings.fromText,
      encoded: this.model.encoded,
      shared: new Map(),
      onUnknown: (tree, node, owner) => this.#warn(tree.name(node), ownerLabel(owner), outcome, scope),
      onDropped: (tree, node, what, wayTo = 'invokeWithReply() reaches it') => {
        const place = brief(stemOf(tree, node));
        const message = `The output of ${this.model.name} leaves out ${what} of <${place}>, which the WSDL does not allow for. ${wayTo}.`;
        warnOnce(this.settings, `${place} ${what}`, scope.logger, message, { operation: this.model.name, place });
      },
    };
    // A spread that adds keys takes Node 20 longer than decoding a small reply does.
    return Object.assign(own, scope);
  }

  #warn(name: QName, place: string, outcome: string, { logger }: Scope): void {
    const element = brief(expandedName(name));
    const message = `The reply to ${this.model.name} has <${brief(name.localName)}> in ${place}, which the WSDL does not know. ${outcome}`;
    warnOnce(this.settings, `${place} ${element}`, logger, message, { operation: this.model.name, place, element });
  }

  #read(reader: Read, element: XmlElement, scope: Scope): unknown {
    try {
      const value = reader(element.tree, element.index, this.#scope(scope));
      return this.codec.style.exact && element.tree.links ? asTree(value) : value;
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      const steps = error.trail.filter((step) => typeof step === 'string').map(localNameOf);
      const isEmpty = error.text !== undefined && trimSpace(error.text) === '' && steps.at(-1)?.[0] !== '@';
      const misfit = new Misfit(error.problem + (isEmpty ? '; emptyAsNull: true reads it as null' : ''), error.text, {
        cause: error.cause,
      });
      misfit.trail.push(...error.trail);
      throw toMappingError(
        misfit.at([element.name.localName, ...steps].join('/'), error.element ?? element, element),
        scope,
      );
    }
  }

  /** `undefined` for an empty reply to an operation that has nothing to say. */
  #outputElement(reply: SoapReply): XmlElement | undefined {
    const name = this.#outputName;
    if (reply.isEmpty) {
      const type = this.codec.typeOf(this.model.output);
      return type.kind === 'complex' && this.codec.schema.layout(type).fields.length === 0
        ? undefined
        : this.#refuse('is empty', reply.scope);
    }
    if (!name) return reply.body.element;
    const first = reply.element;
    const isFirst = this.#isOutput(first);
    if (isFirst && (this.model.encoded || first.tree.nextSibling(first.index) === 0)) return first;
    const children = reply.body.element.elements();
    const wanted = isFirst ? first : children.find((child) => child.name.localName === name.localName);
    if (!wanted) return this.#refuse(`holds <${first.name.localName}>`, reply.scope);
    for (const other of children.filter((child) => child !== wanted)) {
      this.#warn(other.name, 'the Body', 'invokeWithReply() reaches it.', reply.scope);
    }
    return wanted;
  }

  /** The name of an rpc reply's wrapper has no meaning. */
  #isOutput({ name }: XmlElement): boolean {
    return name.localName === this.#outputName?.localName || this.model.style === 'rpc';
  }

  #refuse(problem: string, { exchange }: Scope): never {
    const path = this.#outputName?.localName;
    const expected = path === undefined ? 'its parts' : `<${path}>`;
    const message = `The reply to ${this.model.name} ${problem}, where the WSDL has ${expected}. Check the endpoint and the port.`;
    throw new MappingError(message, { ...exchange, path });
  }
}
