// Reads random documents with the scanner and with saxes, and throws where they differ.
import assert from 'node:assert/strict';
import { readWithSaxes } from '../../src/xml/read/reader.js';
import { scan } from '../../src/xml/read/scanner.js';
import { ELEMENT } from '../../src/xml/tree/rows.js';

const NAMES = [
  'a',
  'a',
  'ab',
  'abc',
  'b',
  'p:a',
  'q:a',
  'p:ab',
  'Größe',
  '名前',
  'a.b-c_1',
  '𐐀',
  'xml:a',
  'constructor',
];
const ATTRIBUTES = [
  'k',
  'kk',
  'j',
  'p:k',
  'q:j',
  'xml:lang',
  'xmlns',
  'xmlns:p',
  'xmlns:q',
  'xmlns:r',
  'имя',
  'xmlnsx',
];
const WORDS = [
  'x',
  'a longer text of many letters',
  ' ',
  '\n  ',
  '\r\n',
  '\r',
  '\t',
  'é',
  '日本',
  '😀',
  '>',
  '\u0085',
  '\u2028',
];
const REFERENCES = ['&amp;', '&lt;', '&gt;', '&quot;', '&apos;', '&#65;', '&#x1F375;', '&#13;', '&#10;', '&#x0009;'];
const SPACES = [' ', ' ', ' ', '\n', '\r\n\t', '  '];
const PROLOGS = [
  '',
  '',
  '\n ',
  '\uFEFF',
  '<?xml version="1.0"?>',
  ` <?xml version='1.0' encoding="UTF-8" standalone='no' ?>\r\n`,
];
const SPLINTERS = [
  ...'<>/&;"\'= :?!-]#x\0\u0001\v\r\n\uFEFF\uFFFE\uFFFF\u00A0×1',
  ...[
    '',
    '\uD83D',
    '\uDE00',
    '<!--',
    '-->',
    '--',
    '<![CDATA[',
    ']]>',
    '<?',
    '?>',
    '<a>',
    '</a>',
    '<a/>',
    '</>',
    '<!DOCTYPE a>',
  ],
  ...[
    '&#0;',
    '&#xD800;',
    '&#xFFFE;',
    '&#x110000;',
    '&#X41;',
    '&#;',
    '&#000000065;',
    '&nbsp;',
    '&constructor;',
    '<![CDATA[]]>',
  ],
  ...[
    ' k="1"',
    ' xmlns:p=""',
    ' xmlns=""',
    ' xmlns:xml="u"',
    ' xmlns:="u"',
    ' q:k=""',
    ' xmlns:q="urn:p"',
    'z:',
    '1.1',
  ],
  ...['<?xml version="1.0"?>', '<?XML ?>', '<?xml-stylesheet?>', ' xmlns:xmlns="u"'],
];
const OPTIONS = [{}, {}, {}, {}, { lenient: true }, { ignoreNamespaces: true }, { maxDepth: 3 }, { maxNodes: 25 }];

function generator(seed) {
  let state = seed;
  const below = (limit) => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) % limit;
  };
  const pick = (choices) => choices[below(choices.length)];
  const some = (most, make) => Array.from({ length: below(most + 1) }, make).join('');
  const space = () => (below(5) === 0 ? pick(SPACES) : '');
  const word = (words) => pick(words).repeat(below(400) === 0 ? below(9000) : 1);
  const text = () => some(3, () => word(below(3) === 0 ? REFERENCES : WORDS));
  const literal = () =>
    some(3, () => word(below(2) === 0 ? ['&', '<a>', '] ', ']]x', '- ', '? ', '&#0;', '"'] : WORDS));
  const remark = () => (below(2) === 0 ? `<!--${literal()}-->` : `<?pi${pick(SPACES)}x${literal()}x?>`);
  const attribute = (name) => {
    const quote = pick(['"', '"', "'"]);
    const value = name.startsWith('xmlns') ? `urn:${pick(['', '&amp;', '\n'])}${name.at(-1)}` : text();
    return `${pick(SPACES)}${name}${space()}=${space()}${quote}${value}${quote}`;
  };
  const content = (depth) =>
    some(4, () => {
      const kind = below(depth > 3 ? 4 : 8);
      if (kind === 0) return below(2) === 0 ? remark() : `<![CDATA[${literal()}x]]>`;
      return kind < 4 ? text() : element(depth + 1, []);
    });
  const element = (depth, declared) => {
    const name = pick(NAMES);
    const names = new Set([...declared, ...Array.from({ length: pick([0, 0, 0, 1, 2, 12]) }, () => pick(ATTRIBUTES))]);
    const tag = `<${name}${Array.from(names, attribute).join('')}${space()}`;
    return below(5) === 0 ? `${tag}/>` : `${tag}>${content(depth)}</${name}${space()}>`;
  };
  const outside = () => some(1, () => space() + remark()) + space();
  return {
    below,
    pick,
    content,
    document: () => pick(PROLOGS) + outside() + element(0, ['xmlns:p', 'xmlns:q']) + outside(),
  };
}

function dump(tree, node) {
  if (typeof node === 'string') return node;
  const { start, end, ...inside } = tree.span(node);
  const common = { kind: tree.kind(node), name: tree.name(node), text: tree.text(node), span: node && [start, end] };
  if (tree.kind(node) !== ELEMENT) return common;
  const children = tree.children(node).map((child) => dump(tree, child));
  const attributes = [tree.declarations(node), tree.attributes(node)];
  return { ...common, inside: node && inside, attributes, children };
}

function outcome(read) {
  try {
    const tree = read();
    return tree && JSON.stringify(dump(tree, 0));
  } catch (error) {
    if (!/^(?:Parse|Limit)Error$/.test(error.name)) throw error;
    return error.limit ?? error.name;
  }
}

/** Tries one sound document and some mutants of it, and adds to the counts. */
export function compare(seed, counts) {
  const { below, pick, content, document } = generator(Math.imul(seed, 0x632be5ab));
  const isFragment = below(8) === 0;
  const options = isFragment ? { fragment: new Map(Object.entries({ p: 'urn:p', q: 'urn:q' })) } : pick(OPTIONS);
  // Some start so late that the scanner has to move its window in the middle of them.
  const margin = below(10) === 0 ? ' '.repeat(15_000 + below(1500)) : '';
  const sound = isFragment ? content(0) : document();
  for (let round = 0; round < 8; round += 1) {
    let xml = sound;
    for (let edits = round && 1 + below(2); edits > 0; edits -= 1) {
      const at = below(xml.length + 1);
      const from = below(xml.length + 1);
      const put = below(6) === 0 ? xml.slice(from, from + below(30)) : pick(SPLINTERS);
      xml = xml.slice(0, at) + put + xml.slice(at + pick([0, 0, 1, 1, 2, 9]));
    }
    xml = margin + xml;
    const scanned = outcome(() => scan(xml, options));
    const judged = outcome(() => readWithSaxes(xml, options));
    const where = () => `Seed ${seed}, ${JSON.stringify(options)}: ${JSON.stringify(xml)}\n${scanned}\n${judged}`;
    if (scanned !== undefined && (scanned !== judged || scanned === 'ParseError')) assert.fail(where());
    if (round === 0 && scanned === undefined) assert.fail(`The scanner gave up on ordinary XML. ${where()}`);
    const key = scanned !== undefined ? 'agreed' : judged.startsWith('{') ? 'leftToSaxes' : 'refused';
    counts[key] = (counts[key] ?? 0) + 1;
  }
}
