import { detach, TextBuilder } from '../../common/flatten.js';
import type { FlatItem, FlatTree } from '../../xml/tree/flat.js';
import type { XmlName } from '../../xml/tree/names.js';
import { ATTRIBUTE, CONTENT_START, ELEMENT } from '../../xml/tree/rows.js';
import { withLineFeeds } from '../../xml/tree/unescape.js';

/** fast-xml-parser collects text one character at a time, at 32 bytes each, so it is given none longer than this. */
const LONG_TEXT = 2048;
const NOT_VERBATIM = /[&<\r]/;

/** A root element in a form that fast-xml-parser reads safely. */
export interface SimpleRoot {
  readonly xml: string;
  /** If it was written anew, the texts that it has only as `&` and their index. */
  readonly aside?: readonly string[];
}

/** The usual root as it stands, and any other written anew, with bare tags and short text. */
export function simplify(tree: FlatTree): SimpleRoot {
  const { start, end } = tree.span(tree.firstChild(0));
  const written = tree.source.slice(start, end);
  if (!written.includes('![') && isSimple(tree, end)) return { xml: withLineFeeds(written) };

  const aside: string[] = [];
  const xml = new TextBuilder();
  const writeText = (text: string): void =>
    xml.add(text.length > LONG_TEXT || NOT_VERBATIM.test(text) ? `&${aside.push(text) - 1}` : text);

  /** Elements and texts still to be written, the next one last. A negative number is that element's end tag. */
  const pending: FlatItem[] = [tree.firstChild(0)];
  for (let item = pending.pop(); item !== undefined; item = pending.pop()) {
    if (typeof item === 'string') writeText(item);
    else if (item < 0) xml.add(`</${tree.name(-item).qualified}>`);
    else {
      xml.add(`<${tree.name(item).qualified}>`);
      pending.push(-item);
      for (const child of contentOf(tree, item).reverse()) pending.push(child);
    }
  }
  return { xml: xml.toString(), aside };
}

/** Whether it has no comment, instruction or `ex:dom`, and no long way from one start tag to the next. */
function isSimple(tree: FlatTree, end: number): boolean {
  let previous = 0;
  for (let node = 1; node < tree.size; node += 1) {
    if (tree.kind(node) === ATTRIBUTE) continue;
    const at = tree.get(node, CONTENT_START);
    if (tree.kind(node) !== ELEMENT || at - previous > LONG_TEXT) return false;
    previous = at;
  }
  return end - previous <= LONG_TEXT && !tree.names.some(isDom);
}

/** Apache's `ex:dom` holds any markup, which is its value. */
export function isDom({ qualified }: XmlName): boolean {
  return qualified.endsWith(':dom');
}

/** The child elements, and between them the texts, joined across comments. */
function contentOf(tree: FlatTree, element: number): FlatItem[] {
  if (isDom(tree.name(element))) {
    const { contentStart, contentEnd } = tree.span(element);
    return [detach(withLineFeeds(tree.source.slice(contentStart, contentEnd)))];
  }
  const content: FlatItem[] = [''];
  for (const child of tree.children(element)) {
    if (typeof child === 'string') content.push(`${content.pop()}${child}`);
    else if (tree.kind(child) === ELEMENT) content.push(child, '');
  }
  return content.filter((child) => child !== '');
}
