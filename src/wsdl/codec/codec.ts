import type { MessageModel } from '../port.js';
import type { Schema } from '../schema/schema.js';
import { Decoder } from './decoder.js';
import { Encoder } from './encoder.js';
import type { Fill } from './output.js';

/** The compiled types of one schema, which all its clients share. */
export class Codec {
  readonly encoder: Encoder;
  readonly decoder: Decoder;

  constructor(readonly schema: Schema) {
    this.encoder = new Encoder(schema);
    this.decoder = new Decoder(schema);
  }

  /** Writes a message into the Body. */
  messageFill({ element, body }: MessageModel): Fill {
    return element ? this.encoder.appender(element) : this.encoder.fill(body ?? '');
  }
}
