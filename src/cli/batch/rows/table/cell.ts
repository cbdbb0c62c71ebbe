/** A workbook's cell that is not text. */
export interface TypedCell {
  /** A `problem` is a cell that cannot be sent, such as `#N/A`. */
  readonly type: 'number' | 'boolean' | 'date' | 'dateTime' | 'time' | 'problem';
  /** The value as XML Schema spells it. */
  readonly text: string;
  readonly problem?: string | undefined;
}

export type Cell = string | TypedCell;

/** A row of a CSV file or a sheet. */
export interface Line {
  /** The number that a spreadsheet shows for it. */
  readonly number: number;
  readonly cells: readonly Cell[];
  /** Why it cannot be sent, whatever its cells hold. */
  readonly problem?: string | undefined;
}

export function textOf(cell: Cell | undefined): string {
  return typeof cell === 'object' ? cell.text : (cell ?? '');
}

export function isBlank(cell: Cell | undefined): boolean {
  return textOf(cell).trim() === '';
}
