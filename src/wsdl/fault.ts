import { SoapFault, type SoapFaultFields } from '../soap/fault.js';

/** A fault that the operation declares, with its detail decoded by the schema. */
export class DeclaredFault<Data = unknown> extends SoapFault {
  /** The name of the `wsdl:fault`. */
  readonly faultName: string;
  /** The content of the detail's element. */
  readonly data: Data;

  /** Another declared fault will do for `fields`, so a subclass needs no constructor. */
  constructor(fields: SoapFaultFields & { readonly faultName: string; readonly data: Data }) {
    super(fields);
    this.faultName = fields.faultName;
    this.data = fields.data;
  }
}
