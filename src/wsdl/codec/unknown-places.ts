import type { XmlNode } from '../../mapping/node.js';

/** For each node under `$unknown`, the index of the field that it followed in its reply, or -1 if it came first. */
export const UNKNOWN_PLACES = new WeakMap<XmlNode, number>();
