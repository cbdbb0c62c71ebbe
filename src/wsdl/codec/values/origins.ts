// What a default output does not show of its reply. It lasts for as long as the objects themselves are passed on.
import type { XmlNode } from '../../../mapping/node.js';
import type { QName } from '../../../xml/values/names.js';

/** The objects that a reply gave once and referred to. They go back the same way. */
export const SHARED_IN_REPLIES = new WeakSet<object>();

/** The members of structs that came as arrays of SOAP encoding, and not as a repeated element. */
export const ENCODED_MEMBERS = new WeakSet<readonly unknown[]>();

/** For each node under `$unknown`, the index of the field that it followed, or -1 if it came first. */
export const UNKNOWN_PLACES = new WeakMap<XmlNode, number>();

/** The whole name of each object's type, where the WSDL lacks it and `$type` has only its local name. */
export const NEW_SUBTYPES = new WeakMap<object, QName>();
