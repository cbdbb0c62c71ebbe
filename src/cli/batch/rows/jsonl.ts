import { ValidationError } from '../../../common/errors.js';
import { type ExactNumber, parseJson } from '../../io/parse-json.js';
import type { Row } from './row.js';

/** One row for each line that is not blank. */
export function jsonLinesRows(text: string, exact: ExactNumber): Row[] {
  // Files that were joined end to end have a byte order mark in the middle.
  const lines = text.split(/\r\n|[\r\n]/).map((line) => line.replace(/^\uFEFF|\cZ$/g, ''));
  const rows = lines.flatMap((line, index) =>
    line.trim() === '' ? [] : [{ number: index + 1, input: () => parseJson(line, 'The line', exact) }],
  );
  if (rows.length > 1 && isJson(text)) {
    throw new ValidationError('The file is one JSON document. JSON Lines has one whole input on each line.');
  }
  // Some lines of an indented document are JSON by themselves, and would be sent.
  const opening = lines.findIndex((line) => /[{[]$/.test(line.trimEnd()));
  if (opening >= 0) {
    throw new ValidationError(`Line ${opening + 1} goes on in the next. JSON Lines has one whole input on each line.`);
  }
  return rows;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
