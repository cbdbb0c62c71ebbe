import { XmlValue } from '../../soap/body/value.js';
import type { ElementForm } from '../../soap/body/xml-form.js';
import type { DeclaredReply } from '../../soap/call.js';
import { localNameOf } from '../../xml/values/names.js';
import type { MessageModel, OperationModel } from '../port.js';
import type { SchemaType } from '../schema/model.js';
import type { Codec } from './codec.js';
import { type OperationSettings, ReplyReader } from './replies.js';
import { formOf } from './values/forms.js';
import { type Fill, isRecord, Output } from './write/output.js';

/** Writes the messages of one operation. Its `replies` reads them. */
export class OperationCodec {
  readonly replies: ReplyReader;
  readonly #fillBody: Fill;
  #bodyType: SchemaType | undefined;

  constructor(
    readonly model: OperationModel,
    readonly codec: Codec,
    readonly settings: OperationSettings,
  ) {
    this.#fillBody = codec.messageFill(model.input);
    this.replies = new ReplyReader(model, codec, settings);
  }

  body(input: unknown): XmlValue {
    return this.#message(this.model.input, this.#fillBody, input);
  }

  /** How a stub writes the Body that `output` would read as a value. */
  get reply(): DeclaredReply {
    const { output, style } = this.model;
    return {
      name: !output || style === 'rpc' ? undefined : localNameOf(output.element?.name ?? ''),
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
    const type = this.codec.typeOf(this.model.input);
    const keys = isRecord(input) ? Object.keys(input).filter((key) => input[key] !== undefined && key[0] !== '$') : [];
    const fields = type.kind === 'complex' ? this.codec.schema.layout(type).fields : [];
    if (!keys.every((key) => fields.some((field) => field.key === key))) return 0;
    return fields.every(({ key, min }) => min === 0 || keys.includes(key)) ? 2 : 1;
  }

  #message(message: MessageModel, fill: Fill, value: unknown): XmlValue {
    return new XmlValue((element, writer) => {
      // Paths start with the operation, as they do for a hand-written call.
      writer.trail.splice(0, writer.trail.length, this.model.name);
      const given = value !== undefined ? value : this.codec.typeOf(message).kind === 'simple' ? '' : {};
      fill(element, given, new Output(writer, this.settings.fromText));
    });
  }
}
