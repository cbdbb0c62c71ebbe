import type { MatcherView, X2jOptions, XMLParser } from 'fast-xml-parser';
import { ParseError } from '../../common/errors.js';
import { detach } from '../../common/flatten.js';
import packages from '../../common/packages.cjs';
import { errorAtElement } from '../../xml/read/mistakes.js';
import { parseXml, type ReadOptions as XmlOptions } from '../../xml/read/reader.js';
import type { FlatTree } from '../../xml/tree/flat.js';
import { unescapeText } from '../../xml/tree/unescape.js';
import { type BuildOptions, DocumentBuilder, type RpcDocument, Violation } from './builder.js';
import { isDom, type SimpleRoot, simplify } from './simplify.js';

const { fastXmlParser } = packages;

export type ReadOptions = Pick<XmlOptions, 'maxDepth' | 'maxNodes' | 'lenient'> & BuildOptions;

const ignore = (): void => {};

/** The document being parsed. Parsing is synchronous, so one parser serves all. */
let current: { readonly builder: DocumentBuilder; readonly aside: SimpleRoot['aside'] } | undefined;
let parser: XMLParser | undefined;

/**
 * Each element and text goes to the builder and is then dropped. The parser's own tree would take several times the
 * memory of the values, and most of the time.
 */
const PARSER_OPTIONS: X2jOptions = {
  preserveOrder: true,
  trimValues: false,
  parseTagValue: false,
  jPath: false,
  maxNestedTags: Number.POSITIVE_INFINITY,
  entityDecoder: {
    decode,
    reset: ignore,
    setXmlVersion: ignore,
    addInputEntities: ignore,
    setExternalEntities: ignore,
  },
  updateTag(tag, place) {
    current?.builder.open(tag, (place as MatcherView).getDepth());
    return false;
  },
  tagValueProcessor(_tag, text, place) {
    current?.builder.text(text, (place as MatcherView).getDepth());
    return '';
  },
};

/** Reads a call or a response strictly. Throws a `ParseError` or a `LimitError`. */
export function readDocument(text: string, root: 'methodCall' | 'methodResponse', options: ReadOptions): RpcDocument {
  return readTree(checked(text, options), root, options);
}

/** The result of a response, or its fault. A blank reply has the result `undefined`. */
export function readResponse(xml: string, options: ReadOptions): { isFault: boolean; value: unknown } {
  if (!/\S/.test(xml)) return { isFault: false, value: undefined };
  const tree = checked(xml, options);
  const { params, fault } = readTree(tree, 'methodResponse', options);
  if (fault) return { isFault: true, value: fault.value };
  if (params && params.length <= 1) return { isFault: false, value: params[0] };
  const problem = params ? `it has ${params.length} results, and may have one` : 'it has neither <params> nor <fault>';
  throw invalidAt(tree, 0, problem);
}

/** fast-xml-parser's own validator lets much through. Apache's types often come under a prefix that is not declared. */
function checked(xml: string, { maxDepth, maxNodes, lenient }: ReadOptions): FlatTree {
  return parseXml(xml, { maxDepth, maxNodes, lenient, ignoreNamespaces: true }).tree;
}

function readTree(tree: FlatTree, root: 'methodCall' | 'methodResponse', options: ReadOptions): RpcDocument {
  try {
    return build(simplify(tree), new DocumentBuilder(root, options));
  } catch (error) {
    throw error instanceof Violation ? invalidAt(tree, error.index, error.message) : error;
  }
}

/** fast-xml-parser leaves `&#65;` as it is, and gives pieces of the whole document. */
function decode(text: string): string {
  if (!text.includes('&')) return detach(text);
  return current?.aside ? (current.aside[Number(text.slice(1))] as string) : detach(unescapeText(text));
}

function build({ xml, aside }: SimpleRoot, builder: DocumentBuilder): RpcDocument {
  parser ??= new (fastXmlParser().XMLParser)(PARSER_OPTIONS);
  current = { builder, aside };
  try {
    parser.parse(xml);
  } catch (error) {
    if (error instanceof Violation) throw error;
    const reserved = /Invalid name: "(\w+)"/.exec(String(error))?.[1];
    if (reserved) builder.refuseNext(reserved);
    throw new ParseError('The document could not be read as XML-RPC.', { cause: error });
  } finally {
    current = undefined;
  }
  return builder.end();
}

/** A `ParseError` at the start tag of an element, counted from 0. */
function invalidAt(tree: FlatTree, index: number, problem: string): ParseError {
  let element = tree.firstChild(0);
  for (let left = index; left > 0; left -= 1) {
    let next = isDom(tree.name(element)) ? 0 : tree.firstChild(element);
    for (; next === 0; element = tree.parent(element)) next = tree.nextSibling(element);
    element = next;
  }
  return errorAtElement(tree, element, 'Invalid XML-RPC', problem);
}
