import { MappingError } from '../../common/errors.js';
import { Misfit, toMappingError } from '../../mapping/misfit.js';
import type { Scope } from '../../mapping/scope.js';
import { XmlValue } from '../../soap/body/value.js';
import type { SoapFault } from '../../soap/fault.js';
import type { SoapReply } from '../../soap/reply.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { localNameOf, type QName } from '../../xml/values/names.js';
import { DeclaredFault } from '../fault.js';
import type { ClientOptions } from '../options.js';
import type { OperationModel } from '../port.js';
import type { Codec } from './codec.js';
import type { Read } from './decoder.js';
import { type Fill, isRecord, Output } from './output.js';
import { findBlock, matchFaults } from './recognize.js';

/** Writes the request of one operation, and reads its reply and faults. */
export class OperationCodec {
  readonly #fillBody: Fill;
  readonly #readOutput: Read | undefined;
  readonly #outputName: QName | undefined;

  constructor(
    readonly model: OperationModel,
    readonly codec: Codec,
    readonly options: Pick<ClientOptions, 'emptyAsNull' | 'fromText'>,
  ) {
    const { output } = model;
    this.#fillBody = codec.messageFill(model.input);
    this.#readOutput = output && codec.decoder.reader(output.element ?? { type: output.body ?? '' });
    this.#outputName = output?.element && codec.schema.prefixes.expand(output.element.name);
  }

  body(input: unknown): XmlValue {
    return new XmlValue((element, writer) => {
      // Paths start with the operation, as they do for a hand-written call.
      writer.trail.splice(0, writer.trail.length, this.model.name);
      this.#fillBody(
        element,
        input === undefined ? this.#noInput() : input,
        new Output(writer, this.options.fromText === true),
      );
    });
  }

  /** How well the input's keys fit, for choosing among overloads: they are all the parts, or some, or not. */
  fit(input: unknown): number {
    const { schema } = this.codec;
    const type = schema.type(this.model.input.element?.type ?? this.model.input.body ?? '');
    const keys = isRecord(input) ? Object.keys(input).filter((key) => input[key] !== undefined) : [];
    const fields = type.kind === 'complex' ? schema.layout(type).fields : [];
    if (!keys.every((key) => fields.some((field) => field.key === key))) return 0;
    return fields.every(({ key, min }) => min === 0 || keys.includes(key)) ? 2 : 1;
  }

  output(reply: SoapReply): unknown {
    if (!this.#readOutput) return undefined;
    const element = this.#outputElement(reply);
    return element ? this.#read(this.#readOutput, element, reply.scope) : {};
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
        const { request, response, message } = fault;
        return new DeclaredFault({ ...fault, request, response, message, faultName: declared.name, data });
      } catch (error) {
        if (!(error instanceof MappingError)) throw error;
      }
    }
    return fault;
  }

  #read(reader: Read, element: XmlElement, scope: Scope): unknown {
    const { emptyAsNull, fromText } = this.options;
    try {
      return reader(element, emptyAsNull || fromText ? { ...scope, emptyAsNull, hexAsText: fromText } : scope);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      const steps = error.trail.filter((step) => typeof step === 'string').map(localNameOf);
      const hint = error.text === '' && steps.at(-1)?.[0] !== '@' ? '; emptyAsNull: true reads it as null' : '';
      const misfit = new Misfit(error.problem + hint, error.text);
      misfit.trail.push(...error.trail);
      throw toMappingError(
        misfit.at([element.name.localName, ...steps].join('/'), error.element ?? element, element),
        scope,
      );
    }
  }

  #noInput(): unknown {
    const { element } = this.model.input;
    return element && this.codec.schema.type(element.type).kind === 'simple' ? '' : {};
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
      const { schema } = this.codec;
      const type = schema.type(this.model.output?.element?.type ?? this.model.output?.body ?? '');
      return type.kind === 'complex' && schema.layout(type).fields.length === 0 ? undefined : fail('is empty');
    }
    if (!name) return reply.body.element;
    const first = reply.element;
    // The name of an rpc reply's wrapper has no meaning.
    if (first.name.localName === name.localName || this.model.style === 'rpc') return first;
    const wanted = reply.body.element.elements().find((child) => child.name.localName === name.localName);
    return wanted ?? fail(`holds <${first.name.localName}>`);
  }
}
