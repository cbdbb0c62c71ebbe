import { hideIfSecret } from '../service/fault-reason.js';
import { SoapFault, type SoapFaultFields } from '../soap/fault.js';

/** A fault that the operation declares, with its detail decoded by the schema. */
export class DeclaredFault<Data = unknown> extends SoapFault {
  override readonly name: string;
  /** The name of the `wsdl:fault`. */
  readonly faultName: string;
  /** The content of the detail's element. */
  readonly data: Data;

  /** Another declared fault will do for `fields`, so a subclass needs no constructor. */
  constructor(fields: SoapFaultFields & { readonly faultName: string; readonly data: Data }) {
    super(fields);
    this.name = new.target === DeclaredFault ? 'DeclaredFault' : new.target.name;
    this.faultName = fields.faultName;
    this.data = fields.data;
    hideIfSecret<DeclaredFault>(this, 'data');
  }

  /** @internal */
  protected override jsonFields(): object {
    return { ...super.jsonFields(), data: this.data };
  }
}
