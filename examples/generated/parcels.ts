// parcels-client.ts is written by: npx soap-hydra generate parcels.wsdl -o parcels-client.ts
import type { ClientOptions } from 'soap-hydra/wsdl';
import { ParcelsClient, type Rate } from './parcels-client.js';

/** The generated client, with credentials and a method of our own. */
export class Parcels extends ParcelsClient {
  readonly #apiKey: string;

  constructor(apiKey: string, options?: ClientOptions) {
    super(options);
    this.#apiKey = apiKey;
  }

  /** The rate that arrives first, or `undefined` if the carrier does not take the parcel. */
  async fastest(postcode: string, grams: number): Promise<Rate | undefined> {
    try {
      const { Rate: rates } = await this.getRates({ Postcode: postcode, Grams: grams }, { idempotent: true });
      return rates.toSorted((a, b) => a.Arrival.getTime() - b.Arrival.getTime())[0];
    } catch (error) {
      if (this.isFault(error, 'TooHeavy')) return undefined;
      throw error;
    }
  }

  protected override soapHeaders() {
    return { Account: { ApiKey: this.#apiKey } };
  }
}
