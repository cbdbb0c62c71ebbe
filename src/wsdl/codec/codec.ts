import type { MessageModel } from '../port.js';
import type { Schema } from '../schema/schema.js';
import { Decoder } from './decoder.js';
import { Encoder } from './encoder.js';
import type { Fill } from './output.js';
import { type Style, type StyleOptions, styleOf } from './style.js';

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
