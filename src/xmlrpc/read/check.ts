import type { SaxesParser } from 'saxes';
import { ParseError } from '../../common/errors.js';
import { flatten } from '../../common/flatten.js';
import {
  ATTRIBUTE_WEIGHT,
  DEFAULT_MAX_DEPTH,
  DEFAULT_MAX_NODES,
  tooDeep,
  tooManyNodes,
} from '../../xml/read/limits.js';
import { createSaxesParser, pendingText } from '../../xml/read/saxes.js';
import { LONG_TEXT, plainRoot } from './plain.js';
import { decodeReferences, referenceTo } from './references.js';

const FIRST_MARK = /[^ \t\r\n\uFEFF]|$/;
/** Text that is built from many pieces takes 32 bytes for each, until it is flattened after a slice. */
const SLICE = 1024 * 1024;

export interface CheckOptions {
  readonly maxDepth?: number | undefined;
  readonly maxNodes?: number | undefined;
  readonly lenient?: boolean | undefined;
}

/** A root element in a form that fast-xml-parser reads safely: no DOCTYPE, comment, instruction or long text. */
export interface CheckedRoot {
  readonly root: string;
  /** Long text and the markup inside an `ex:dom`. The root has a reference in the place of each. */
  readonly aside: readonly string[];
}

/** Checks that a document is well-formed and within the limits, which fast-xml-parser's validator does only in part. */
export function checkedRoot(xml: string, options: CheckOptions): CheckedRoot {
  const { maxDepth = DEFAULT_MAX_DEPTH, maxNodes = DEFAULT_MAX_NODES } = options;
  const root = plainRoot(xml, maxDepth, maxNodes);
  return root === undefined ? simplifiedRoot(xml, maxDepth, maxNodes, options.lenient === true) : { root, aside: [] };
}

/** CRLF and CR as LF, as XML reads them. In slices, because `replace` holds all its matches at once. */
export function withLineFeeds(xml: string): string {
  if (!xml.includes('\r')) return xml;
  let text = '';
  for (let at = 0, end = 0; at < xml.length; at = end) {
    end = at + SLICE / 4;
    if (xml[end] === '\n') end += 1;
    text += flatten(xml.slice(at, end).replace(/\r\n?/g, '\n'));
  }
  return text;
}

function simplifiedRoot(xml: string, maxDepth: number, maxNodes: number, lenient: boolean): CheckedRoot {
  const { parser, start } = createParser(xml, lenient);
  const aside: string[] = [];
  let root = '';
  /** How much of the document is in `root`, or has been left out of it. */
  let copied = 0;
  let markupEnd = 0;
  let depth = 0;
  let domDepth = 0;
  let nodes = 0;

  const count = (weight: number): void => {
    nodes += weight;
    if (nodes > maxNodes) throw tooManyNodes(maxNodes);
  };
  const replace = (from: number, to: number, text: string): void => {
    // The parser collects text across a comment, and an empty section ends it.
    root += xml.slice(copied, from) + (text === '' ? '<![CDATA[]]>' : referenceTo(aside.push(text) - 1));
    copied = to;
  };
  const passMarkup = (end: number): void => {
    if (end - markupEnd > LONG_TEXT && depth > 0) {
      const textEnd = xml.indexOf('<', markupEnd);
      replace(markupEnd, textEnd, decodeReferences(xml.slice(markupEnd, textEnd)));
    }
    markupEnd = end;
  };
  const dropRemark = (end: number): void => {
    count(1);
    if (depth === 0 || domDepth > 0) return;
    const from = xml.indexOf('<', markupEnd);
    passMarkup(end);
    replace(from, end, '');
  };

  parser.on('opentag', ({ name }) => {
    if (depth >= maxDepth) throw tooDeep(maxDepth);
    count(1);
    if (depth === 0) copied = xml.lastIndexOf('<', start + parser.position - 1);
    if (domDepth === 0) passMarkup(start + parser.position);
    depth += 1;
    if (domDepth === 0 && name.endsWith(':dom')) domDepth = depth;
  });
  parser.on('closetag', ({ isSelfClosing }) => {
    const end = start + parser.position;
    if (domDepth === 0) passMarkup(end);
    else if (depth === domDepth) {
      const contentEnd = xml.lastIndexOf('<', end - 1);
      if (!isSelfClosing) replace(markupEnd, contentEnd, xml.slice(markupEnd, contentEnd));
      markupEnd = end;
      domDepth = 0;
    }
    depth -= 1;
  });
  parser.on('cdata', () => {
    count(1);
    if (domDepth === 0) passMarkup(start + parser.position);
  });
  parser.on('attribute', () => count(ATTRIBUTE_WEIGHT));
  // A comment is announced before its last character is read.
  parser.on('comment', () => dropRemark(start + parser.position + 1));
  parser.on('processinginstruction', () => dropRemark(start + parser.position));
  feed(parser, xml, start);
  return { root: root + xml.slice(copied, markupEnd), aside };
}

/** A `ParseError` at the start tag of a well-formed document's element, counted from 0. */
export function errorAtElement(xml: string, index: number, problem: string, lenient = false): ParseError {
  const { parser, start } = createParser(xml, lenient);
  let seen = 0;
  let domDepth = 0;
  let offset = 0;
  parser.on('opentag', ({ name }) => {
    if (domDepth === 0 && seen++ === index) offset = xml.lastIndexOf('<', start + parser.position - 1);
    if (domDepth > 0 || name.endsWith(':dom')) domDepth += 1;
  });
  parser.on('closetag', () => {
    if (domDepth > 0) domDepth -= 1;
  });
  feed(parser, xml, start);
  return errorAt(xml, offset, 'Invalid XML-RPC', problem);
}

function createParser(xml: string, lenient: boolean): { parser: SaxesParser; start: number } {
  const start = xml.search(FIRST_MARK);
  const parser = createSaxesParser(false, lenient);
  const fail = (problem: string): never => {
    throw errorAt(xml, Math.min(start + parser.position, xml.length) - 1, 'Malformed XML', problem);
  };
  parser.on('doctype', (doctype) => {
    if (doctype.includes('[')) fail('it has a DOCTYPE, whose declarations are never used');
  });
  parser.on('error', ({ message }) => {
    const problem = message.replace(/^\d+:\d+: |\.$/g, '').slice(0, 200);
    if (problem !== 'disallowed character' || !lenient) fail(problem);
  });
  return { parser, start };
}

function feed(parser: SaxesParser, xml: string, start: number): void {
  for (let at = start; at < xml.length; at += SLICE) flatten(pendingText(parser.write(xml.slice(at, at + SLICE))));
  parser.close();
}

function errorAt(xml: string, offset: number, kind: string, problem: string): ParseError {
  let line = 1;
  let lineStart = 0;
  for (let at = xml.indexOf('\n'); at >= 0 && at < offset; at = xml.indexOf('\n', lineStart)) {
    line += 1;
    lineStart = at + 1;
  }
  const column = Math.max(offset - lineStart, 0) + 1;
  return new ParseError(`${kind} at line ${line}, column ${column}: ${problem}.`, { line, column });
}
