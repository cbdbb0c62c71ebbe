import { ValidationError } from '../../../common/errors.js';
import { type ExactNumber, endOfString, parseJson } from '../../io/parse-json.js';
import { Fields } from '../fields.js';
import type { Row, Rows } from './row.js';

/** One row for each line that is not blank. `text` reads the file anew. */
export async function jsonLinesRows(text: () => AsyncIterable<string>, exact: ExactNumber): Promise<Rows> {
  const fields = new Fields('input', false);
  const shown = (line: string): unknown => {
    try {
      return parseJson(line, 'The line', String);
    } catch {
      return line;
    }
  };
  return {
    count: await countLines(text()),
    delimiter: ',',
    async header() {
      for await (const { line } of linesOf(text())) fields.add(shown(line));
      return fields.names();
    },
    async *read(): AsyncGenerator<Row> {
      for await (const { line, number } of linesOf(text())) {
        const input = (): unknown => parseJson(line, 'The line', exact) ?? refuseNull();
        yield { number, input, cells: () => fields.cells(shown(line)) };
      }
    },
  };
}

function refuseNull(): never {
  throw new ValidationError('The line is null. For a call without input, write {}.');
}

/** Refuses values that span lines: some of their lines are JSON by themselves, and would be sent. */
async function countLines(text: AsyncIterable<string>): Promise<number> {
  let [count, depth] = [0, 0];
  let unclosed: number | undefined;
  let spanning: number | undefined;
  let values = 0;
  for await (const { line, number } of linesOf(text)) {
    const balance = bracketBalance(line);
    count += 1;
    depth += balance;
    if (depth === 0) values += 1;
    if (balance > 0) unclosed = number;
    if (/[{[]$/.test(line.trimEnd().slice(-1))) spanning ??= number;
    else if (balance < 0) spanning ??= unclosed;
  }
  if (spanning === undefined) return count;
  const problem =
    depth === 0 && values === 1 ? 'The file is one JSON document' : `Line ${spanning} goes on in the next`;
  throw new ValidationError(`${problem}. JSON Lines has one whole input on each line.`);
}

/** How many more brackets the line opens than it closes. */
function bracketBalance(line: string): number {
  let balance = 0;
  for (let at = 0; at >= 0 && at < line.length; ) {
    const char = line[at];
    if (char === '{' || char === '[') balance += 1;
    else if (char === '}' || char === ']') balance -= 1;
    at = char === '"' ? endOfString(line, at) : at + 1;
  }
  return balance;
}

async function* linesOf(text: AsyncIterable<string>): AsyncGenerator<{ line: string; number: number }> {
  let [number, unfinished, afterReturn] = [0, '', false];
  function* finish(lines: readonly string[]) {
    for (const written of lines) {
      // Files that were joined end to end have a byte order mark in the middle.
      const line = written.replace(/^\uFEFF|\cZ$/g, '');
      number += 1;
      if (line.trim() !== '') yield { line, number };
    }
  }
  for await (const piece of text) {
    const lines = (afterReturn ? piece.replace(/^\n/, '') : piece).split(/\r\n|[\r\n]/);
    afterReturn = piece.endsWith('\r');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    yield* finish(lines);
  }
  yield* finish([unfinished]);
}
