import type { QName } from '../../xml/values/names.js';

/** Says which namespaces the names inside an element are in, where a schema knows better than the dialect. */
export interface ElementForm {
  /** The namespace of ready XML that names none. Absent where it inherits the one around it. */
  readonly namespace: string | undefined;
  /** The element that a key without a prefix stands for. */
  child(key: string): QName & { readonly form: ElementForm };
  /** The form under an `xsi:type`. */
  as(type: QName): ElementForm;
}
