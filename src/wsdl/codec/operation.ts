import { brief } from '../../common/brief.js';
import { MappingError } from '../../common/errors.js';
import { warnOnce } from '../../common/logging.js';
import { Misfit, toMappingError } from '../../mapping/misfit.js';
import type { Scope } from '../../mapping/scope.js';
import { XmlType } from '../../mapping/type.js';
import { XmlValue } from '../../soap/body/value.js';
import type { ElementForm } from '../../soap/body/xml-form.js';
import type { DeclaredReply } from '../../soap/call.js';
import type { SoapFault } from '../../soap/fault.js';
import type { SoapReply } from '../../soap/reply.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { expandedName, localNameOf, type QName } from '../../xml/values/names.js';
import { trimSpace } from '../../xml/values/values.js';
import { DeclaredFault } from '../fault.js';
import type { MessageModel, OperationModel } from '../port.js';
import { UNKNOWN_KEY } from '../schema/layout.js';
import type { SchemaType } from '../schema/model.js';
import type { Codec } from './codec.js';
import { ownerLabel } from './conversions.js';
import { formOf } from './forms.js';
import { itemsAt } from './items.js';
import { type Fill, isRecord, Output } from './output.js';
import type { DecodingScope, Read } from './reading.js';
import { findBlock, matchFaults } from './recognize.js';
import { asTree } from './shared.js';

/** What an operation needs of its client. Each warning is given once for one such object. */
export interface OperationSettings {
  readonly fromText: boolean;
}

/** Writes the request of one operation, and reads its reply and faults. */
export class OperationCodec {
  readonly #fillBody: Fill;
  readonly #readOutput: Read | undefined;
  readonly #outputName: QName | undefined;
  #bodyType: SchemaType | undefined;

  constructor(
    readonly model: OperationModel,
    readonly codec: Codec,
    readonly settings: OperationSettings,
  ) {
    const { output } = model;
    this.#fillBody = codec.messageFill(model.input);
    this.#readOutput = output && codec.decoder.reader(output.element ?? { type: output.body ?? '' });
    this.#outputName = output?.element && codec.schema.prefixes.expand(output.element.name);
  }

  body(input: unknown): XmlValue {
    return this.#message(this.model.input, this.#fillBody, input);
  }

  /** How a stub writes the Body that `output` would read as a value. */
  get reply(): DeclaredReply {
    const { output, style } = this.model;
    return {
      name: !output || style === 'rpc' ? undefined : (this.#outputName?.localName ?? ''),
      write: (value) => output && this.#message(output, this.codec.messageFill(output), value),
    };
  }

  /** The form of a hand-written Body, unless its wrapper or namespace is not what the WSDL describes. */
  form(wrapper: string | false, namespace: string | undefined, free: string): ElementForm | undefined {
    const { element, body = '' } = this.model.input;
    const { schema } = this.codec;
    const name = schema.prefixes.expand(element?.name ?? body);
    if ((wrapper !== false && wrapper !== name.localName) || (namespace ?? name.namespace) !== name.namespace)
      return undefined;
    this.#bodyType ??= element
      ? { kind: 'complex', name: `${element.name}/Body/`, content: element }
      : schema.type(body);
    return formOf(this.#bodyType, schema, free);
  }

  /** How well the input's keys fit, for choosing among overloads: they are all the parts, or some, or not. */
  fit(input: unknown): number {
    const type = this.#typeOf(this.model.input);
    const keys = isRecord(input) ? Object.keys(input).filter((key) => input[key] !== undefined && key[0] !== '$') : [];
    const fields = type.kind === 'complex' ? this.codec.schema.layout(type).fields : [];
    if (!keys.every((key) => fields.some((field) => field.key === key))) return 0;
    return fields.every(({ key, min }) => min === 0 || keys.includes(key)) ? 2 : 1;
  }

  output(reply: SoapReply): unknown {
    if (!this.#readOutput) return undefined;
    const element = this.#outputElement(reply);
    return element ? this.#read(this.#readOutput, element, reply.scope) : {};
  }

  /** The path and the type that stream the items at `keys`. The type gives `NO_ITEM` for other elements. */
  items(keys: string): [path: string, type: XmlType<unknown>] {
    const { xpath, read } = itemsAt(this.model.output, keys, this.codec.decoder);
    let latest: [Scope, DecodingScope] | undefined;
    const type = new XmlType<unknown>(
      (tree, node, scope) => {
        if (latest?.[0] !== scope) latest = [scope, this.#scope(scope, 'It is not streamed; invoke() keeps it.')];
        latest[1].shared?.clear();
        return read(tree, node as number, latest[1]);
      },
      () => null,
    );
    return [xpath, type];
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

  #message(message: MessageModel, fill: Fill, value: unknown): XmlValue {
    return new XmlValue((element, writer) => {
      // Paths start with the operation, as they do for a hand-written call.
      writer.trail.splice(0, writer.trail.length, this.model.name);
      const given = value !== undefined ? value : this.#typeOf(message).kind === 'simple' ? '' : {};
      fill(element, given, new Output(writer, this.settings.fromText));
    });
  }

  #typeOf(message: MessageModel | undefined): SchemaType {
    return this.codec.schema.type(message?.element?.type ?? message?.body ?? '');
  }

  #scope(scope: Scope, outcome = `It is kept under ${UNKNOWN_KEY}.`): DecodingScope {
    return {
      ...scope,
      hexAsText: this.settings.fromText,
      encoded: this.model.encoded,
      shared: new Map(),
      onUnknown: (tree, node, owner) => this.#warn(tree.name(node), ownerLabel(owner), outcome, scope),
    };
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
    const fail = (problem: string): never => {
      const expected = name ? `<${name.localName}>` : 'its parts';
      const message = `The reply to ${this.model.name} ${problem}, where the WSDL has ${expected}. Check the endpoint and the port.`;
      throw new MappingError(message, { ...reply.scope.exchange, path: name?.localName });
    };
    if (reply.isEmpty) {
      const type = this.#typeOf(this.model.output);
      return type.kind === 'complex' && this.codec.schema.layout(type).fields.length === 0
        ? undefined
        : fail('is empty');
    }
    if (!name) return reply.body.element;
    const first = reply.element;
    // The name of an rpc reply's wrapper has no meaning.
    const isFirst = first.name.localName === name.localName || this.model.style === 'rpc';
    if (isFirst && (this.model.encoded || first.tree.nextSibling(first.index) === 0)) return first;
    const children = reply.body.element.elements();
    const wanted = isFirst ? first : children.find((child) => child.name.localName === name.localName);
    if (!wanted) return fail(`holds <${first.name.localName}>`);
    for (const other of children.filter((child) => child !== wanted)) {
      this.#warn(other.name, 'the Body', 'invokeWithReply() reaches it.', reply.scope);
    }
    return wanted;
  }
}
