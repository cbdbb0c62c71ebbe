import { localNameOf } from '../../xml/values/names.js';
import { followType } from './attributes.js';
import { cdata, raw } from './markup.js';
import { isScalar, scalarText } from './scalar.js';
import { OMITTED, type XmlInput, XmlValue } from './value.js';

/** Values that a plain object cannot express. */
export interface XmlHelpers {
  /** Text in a CDATA section. */
  cdata(text: string): XmlValue;
  /** Ready XML, checked and then inserted as it is. It inherits the default namespace and the prefixes around it. */
  raw(xml: string): XmlValue;
  /** A value with an `xsi:type`. It also picks the spelling: `xsd:date` for a Date, `xsd:hexBinary` for bytes. */
  typed(type: string, value: XmlInput): XmlValue;
  /** A SOAP-ENC array of `itemType`, such as `xsd:int`. Items are elements named `itemName`. Default: `'item'`. */
  array(itemType: string, items: readonly XmlInput[], itemName?: string): XmlValue;
  /** A header block that the server must understand or refuse. `actor` is SOAP 1.2's role. Default: none. */
  mustUnderstand(block: XmlInput, actor?: string): XmlValue;
  /** Leaves the element or attribute out, even where a WSDL requires it. */
  omit(): XmlValue;
}

/** @internal A value around the caller's own data. */
export class Holder extends XmlValue {
  constructor(
    readonly content: XmlInput,
    /** The same value around other data. */
    readonly around: (content: never) => XmlValue,
    fill: XmlValue['fill'],
  ) {
    super(fill);
  }
}

function typed(type: string, value: XmlInput): XmlValue {
  const around = (other: XmlInput): XmlValue => typed(type, other);
  return new Holder(value, around, (element, writer) => {
    if (typeof type !== 'string') writer.fail("xml.typed() takes a type such as 'xsd:int', then the value.");
    followType(type, writer);
    if (isScalar(value)) element.children.push(scalarText(value, writer, localNameOf(type)));
    else writer.fill(element, value);
    writer.setType(element, type);
  });
}

function array(itemType: string, items: readonly XmlInput[], itemName = 'item'): XmlValue {
  const around = (others: readonly XmlInput[]): XmlValue => array(itemType, others, itemName);
  return new Holder(items, around, (element, writer) => {
    if (typeof itemType !== 'string' || !Array.isArray(items)) {
      writer.fail('xml.array() takes the item type, then an array.');
    }
    // An array of arrays has a type such as `xsd:int[]`.
    const [, baseType = '', ranks = ''] = /^(.*?)((?:\[\])*)$/s.exec(itemType) ?? [];
    const isOpen = ranks !== '' || localNameOf(baseType) === 'anyType';
    const present = items.filter((item) => item !== undefined && item !== OMITTED);
    writer.append(
      element,
      itemName,
      present.map((item) => (isOpen || item instanceof XmlValue ? item : typed(baseType, item))),
    );
    writer.setType(element, 'soapenc:Array');
    writer.declare(baseType);
    if (writer.dialect.version === '1.1') element.set('soapenc:arrayType', `${itemType}[${present.length}]`);
    else
      element.set('soapenc:itemType', ranks ? 'soapenc:Array' : baseType).set('soapenc:arraySize', `${present.length}`);
  });
}

/** @internal A class, so that a WSDL client can write the block inside it by its schema. */
export class MustUnderstand extends Holder {
  constructor(
    block: XmlInput,
    readonly actor: string | undefined,
  ) {
    const around = (other: XmlInput): XmlValue => new MustUnderstand(other, actor);
    super(block, around, (element, writer) => {
      const { envelopePrefix, version } = writer.dialect;
      writer.fill(element, block);
      element.set(`${envelopePrefix}:mustUnderstand`, version === '1.1' ? '1' : 'true');
      if (actor === undefined) return;
      element.set(`${envelopePrefix}:${version === '1.1' ? 'actor' : 'role'}`, scalarText(actor, writer));
    });
  }
}

function mustUnderstand(block: XmlInput, actor?: string): XmlValue {
  return new MustUnderstand(block, actor);
}

/** Values that a plain object cannot express: CDATA, ready XML, `xsi:type`, SOAP-ENC arrays and `mustUnderstand`. */
export const xml: XmlHelpers = { cdata, raw, typed, array, mustUnderstand, omit: () => OMITTED };
