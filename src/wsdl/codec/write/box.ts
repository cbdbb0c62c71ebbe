// A simple value or an array inside an object, whose other keys say what else its element has.
import type { OutElement } from '../../../xml/write/element.js';
import { ID_KEY, NIL_KEY, OTHER_ATTRIBUTES_KEY, TEXT_KEY, TYPE_KEY } from '../../schema/layout.js';
import { setOtherAttributes } from './attributes.js';
import { type Fill, isRecord, type Members, type Output } from './output.js';

const BOX_KEYS = [TEXT_KEY, NIL_KEY, TYPE_KEY, ID_KEY, OTHER_ATTRIBUTES_KEY];

export function isBox(value: unknown): value is Members {
  return value !== null && (TEXT_KEY in (value as object) || NIL_KEY in (value as object)) && isRecord(value);
}

export function fillBoxed(element: OutElement, box: Members, fill: Fill, out: Output): void {
  const stray = Object.keys(box).find((key) => !BOX_KEYS.includes(key));
  if (stray !== undefined) out.fail(`A value of this type goes under "${TEXT_KEY}".`, stray);
  setOtherAttributes(element, box[OTHER_ATTRIBUTES_KEY], out);
  if (box[NIL_KEY] === true) out.setNil(element);
  else fill(element, box[TEXT_KEY] ?? '', out);
}
