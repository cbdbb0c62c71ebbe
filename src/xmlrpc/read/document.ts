import type { MatcherView, X2jOptions, XMLParser } from 'fast-xml-parser';
import { ParseError } from '../../common/errors.js';
import packages from '../../common/packages.cjs';
import { type BuildOptions, DocumentBuilder, type RpcDocument, Violation } from './builder.js';
import { type CheckedRoot, type CheckOptions, checkedRoot, errorAtElement, withLineFeeds } from './check.js';
import { decodeReferences } from './references.js';

const { fastXmlParser } = packages;

export type ReadOptions = CheckOptions & BuildOptions;

const ignore = (): void => {};

/** The document being parsed. Parsing is synchronous, so one parser serves all. */
let current: { readonly builder: DocumentBuilder; readonly aside: readonly string[] } | undefined;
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
    decode: (text) => decodeReferences(text, current?.aside),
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
  const xml = withLineFeeds(text);
  const checked = checkedRoot(xml, options);
  try {
    return build(checked, new DocumentBuilder(root, options));
  } catch (error) {
    throw error instanceof Violation ? errorAtElement(xml, error.index, error.message, options.lenient) : error;
  }
}

/** The result of a response, or its fault. A blank reply has the result `undefined`. */
export function readResponse(xml: string, options: ReadOptions): { isFault: boolean; value: unknown } {
  if (!/\S/.test(xml)) return { isFault: false, value: undefined };
  const { params, fault } = readDocument(xml, 'methodResponse', options);
  if (fault) return { isFault: true, value: fault.value };
  if (params && params.length <= 1) return { isFault: false, value: params[0] };
  const problem = params ? `it has ${params.length} results, and may have one` : 'it has neither <params> nor <fault>';
  throw errorAtElement(withLineFeeds(xml), 0, problem, options.lenient);
}

function build({ root, aside }: CheckedRoot, builder: DocumentBuilder): RpcDocument {
  parser ??= new (fastXmlParser().XMLParser)(PARSER_OPTIONS);
  current = { builder, aside };
  try {
    parser.parse(root);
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
