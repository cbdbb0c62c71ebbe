export { arrayOf, byType } from './encoded.js';
export { all, entity, type Field, type FieldValues, one, optional, type TypeOrLazy } from './entity.js';
export type { XmlNode, XmlReader } from './node.js';
export type { PlainValue } from './plain.js';
export type { Infer, XmlType } from './type.js';
export { type DateTimeType, type SimpleTypes, xs } from './xs.js';
