// A large WSDL defines thousands of things, of which a program uses a few. So the parser at first gets only an
// outline, with each definition's start tag, and the inside of a definition when that is opened.
import { ParseError } from '../common/errors.js';
import { parseXml, type ReadOptions, TreeReader } from '../xml/read/reader.js';
import { childrenOf, declarationsOf, XmlElement, XmlRemark } from '../xml/tree/tree.js';

const OPTIONS: ReadOptions = { ignoreDoctype: true, maxNodes: Number.POSITIVE_INFINITY };
/** Below this length, the outline saves nothing that anyone would notice. */
const MIN_SKIMMED_LENGTH = 16 * 1024;
/** Text, and then a tag, a comment, CDATA or an instruction. */
const PIECE =
  /[^<]*<(?:([\w:.-]+)(?:\s+[\w:.-]+\s*=\s*(?:"[^<"]*"|'[^<']*'))*\s*\/?>|\/([\w:.-]+)\s*>|!--[\s\S]*?-->|!\[CDATA\[[\s\S]*?\]\]>|\?[\s\S]*?\?>)/y;
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that XML forbids.
const SUSPECT = /&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)|[\0-\x08\v\f\x0e-\x1f]/;
const DEFINITION = /(?:^|:)(?:complexType|simpleType|element|group|attributeGroup|message|operation)$/;
const OPERATION = /(?:^|:)operation$/;
const SLASH = 47;

/** The last child of an element whose further content, the `text`, has not been parsed. */
class Unread extends XmlRemark {}

interface Outline {
  readonly text: string;
  /** What was left out, by how many of the outline's elements end before the one that it belongs to. */
  readonly insides: ReadonlyMap<number, string>;
}

/** The root of a WSDL or schema. Pass a definition through `opened` before reading its children. */
export function skimDocument(text: string): XmlElement {
  const outline = text.length < MIN_SKIMMED_LENGTH || SUSPECT.test(text) ? undefined : outlineOf(text);
  try {
    if (outline) return parseOutline(outline);
  } catch (error) {
    // The whole text gives the mistake its true line.
    if (!(error instanceof ParseError)) throw error;
  }
  return parseXml(text, OPTIONS).elements()[0] as XmlElement;
}

/** The element, with all its content. */
export function opened(element: XmlElement): XmlElement {
  const { content } = element;
  const last = content[content.length - 1];
  if (typeof content === 'string' || !(last instanceof Unread)) return element;
  let rest: ReturnType<typeof childrenOf>;
  try {
    rest = childrenOf(parseXml(last.text, { ...OPTIONS, fragment: declarationsOf(element, undefined) }));
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    throw new ParseError(`In the WSDL's ${element.name.localName} ${element.attribute('name')}: ${error.message}`);
  }
  for (const child of rest) if (child instanceof XmlElement) child.parent = element;
  element.content = [...content.slice(0, -1), ...rest];
  return element;
}

function parseOutline({ text, insides }: Outline): XmlElement {
  let position = 0;
  const reader = new TreeReader(OPTIONS, {
    opened() {},
    closed(element) {
      const inside = insides.get(position++);
      if (inside !== undefined) element.content = [...childrenOf(element), new Unread(undefined, inside)];
      return true;
    },
  });
  reader.write(text);
  return reader.end().elements()[0] as XmlElement;
}

/** `undefined` for a text whose tags do not nest, or that has anything unusual. The parser then reads all of it. */
function outlineOf(text: string): Outline | undefined {
  const kept: string[] = [];
  const insides = new Map<number, string>();
  const open: string[] = [];
  let ended = 0;
  /** The definition in hand: its depth, where the part to leave out starts, and whether a child of it is kept. */
  let cut: { depth: number; from: number; hasChild: boolean } | undefined;
  PIECE.lastIndex = 0;
  for (let match = PIECE.exec(text); match; match = PIECE.exec(text)) {
    const piece = match[0];
    const starts = match[1];
    const isEmpty = starts !== undefined && piece.charCodeAt(piece.length - 2) === SLASH;
    if (match[2] !== undefined && open.pop() !== match[2]) return undefined;
    if (cut === undefined) {
      const isDefinition = starts !== undefined && !isEmpty && DEFINITION.test(starts);
      if (isDefinition) cut = { depth: open.length, from: PIECE.lastIndex, hasChild: false };
      else if (isEmpty || match[2] !== undefined) ended += 1;
      kept.push(isDefinition ? piece.trimStart().slice(0, -1) : piece);
    } else if (isEmpty && match.index === cut.from && !cut.hasChild && OPERATION.test(starts)) {
      // A binding's soap:operation has the action, which every listing shows.
      kept.push('>', piece.trimStart());
      cut = { depth: cut.depth, from: PIECE.lastIndex, hasChild: true };
      ended += 1;
    } else if (open.length === cut.depth) {
      insides.set(ended++, text.slice(cut.from, match.index + piece.indexOf('<')));
      kept.push(cut.hasChild ? `</${match[2]}>` : '/>');
      cut = undefined;
    }
    if (starts !== undefined && !isEmpty) open.push(starts);
    else if (open.length === 0 && ended > 0) return { text: kept.join('') + text.slice(PIECE.lastIndex), insides };
  }
  return undefined;
}
