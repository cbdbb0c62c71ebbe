import { type ServiceOptions, SoapFault, SoapService, xs } from 'soap-hydra';

/** The shop has no such customer or order. */
export class NotFound extends SoapFault {}

/** The shop refused the token. */
export class BadToken extends SoapFault {}

/** What all of the shop's services share: its namespace, credentials and faults. */
export abstract class Shop extends SoapService {
  readonly #token: string;

  constructor(token: string, options: Omit<ServiceOptions, 'namespace'>) {
    super({ namespace: 'urn:example:shop', action: (operation) => `urn:example:shop/${operation}`, ...options });
    this.#token = token;
  }

  protected override soapHeaders() {
    return { ClientHeader: { ClientToken: this.#token } };
  }

  protected override toError(fault: SoapFault): Error {
    if (fault.detail?.optional('NotFound', xs.node)) return new NotFound(fault);
    return fault.hasCode('Client.Token') ? new BadToken(fault) : fault;
  }
}
