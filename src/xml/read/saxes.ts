import type { SaxesOptions, SaxesParser } from 'saxes';
import packages from '../../common/packages.cjs';

type ParserClass = new (options: SaxesOptions) => object;

const saxes = packages.saxes as () => { SaxesParser: ParserClass };
let Parser: ParserClass | undefined;

/** A saxes parser. A lenient one accepts character references to control characters. */
export function createSaxesParser(fragment: boolean, lenient: boolean): SaxesParser {
  // saxes adds a property for each handler, and at the eighth V8 turns the parser into a hash table, which makes it
  // seven times slower. Declared as fields, the same properties keep it fast.
  Parser ??= class extends saxes().SaxesParser {
    openTagHandler: unknown;
    closeTagHandler: unknown;
    attributeHandler: unknown;
    textHandler: unknown;
    cdataHandler: unknown;
    commentHandler: unknown;
    piHandler: unknown;
    doctypeHandler: unknown;
    errorHandler: unknown;
  };
  if (!lenient) return new Parser({ fragment }) as SaxesParser;
  const parser = new Parser({ fragment, defaultXMLVersion: '1.0', forceXMLVersion: true });
  // The test that it puts character references to. There is no option for it.
  Object.assign(parser, { isChar: (code: number) => code <= 0x10ffff });
  return parser as SaxesParser;
}

/** The text, CDATA or attribute value that the parser has begun and not yet reported. */
export function pendingText(parser: SaxesParser): string {
  return (parser as unknown as { text: string }).text;
}
