import type { MessageModel } from '../port.js';
import type { SchemaType } from '../schema/model.js';
import type { Schema } from '../schema/schema.js';
import { Decoder } from './read/decoder.js';
import { type Style, type StyleOptions, styleOf } from './values/style.js';
import { Encoder } from './write/encoder.js';
import type { Fill } from './write/output.js';

/** The compiled types of one schema, for one form of values. */
export class Codec {
  readonly encoder: Encoder;
  readonly decoder: Decoder;
  readonly #variants = new Map<string, Codec>();

  constructor(
    readonly schema: Schema,
    readonly style: Style = styleOf(schema),
  ) {
    this.encoder = new Encoder(schema, style);
    this.decoder = new Decoder(schema, style);
  }

  /** The codec for a client's options. Clients without conversions share theirs. */
  with(options: StyleOptions): Codec {
    const style = styleOf(this.schema, options);
    if (options.convert !== undefined) return new Codec(this.schema, style);
    const key = `${style.exact} ${style.maps} ${style.emptyAsNull}`;
    const codec = this.#variants.get(key) ?? new Codec(this.schema, style);
    this.#variants.set(key, codec);
    return codec;
  }

  typeOf(message: MessageModel | undefined): SchemaType {
    return this.schema.type(message?.element?.type ?? message?.body ?? '');
  }

  /** Writes a message into the Body. */
  messageFill({ element, body }: MessageModel): Fill {
    const fill = element ? this.encoder.appender(element) : this.encoder.fill(body ?? '');
    return (parent, value, out) => {
      out.shared.begin(value);
      fill(parent, value, out);
      out.shared.finish(parent);
    };
  }
}
