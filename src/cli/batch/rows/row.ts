/** One row of a batch. Its input is made when its turn comes, so that a bad row fails alone. */
export interface Row {
  /** The row's number in a spreadsheet, or its line in JSON Lines, from 1. */
  readonly number: number;
  input(): unknown;
  /** What a table of results shows of it, once `header` has been asked for. */
  cells(): readonly string[];
}

/** The rows of a file that has been read through once, so that one that is broken halfway sends nothing. */
export interface Rows {
  readonly count: number;
  /** The CSV's delimiter, or else a comma. */
  readonly delimiter: string;
  header(): Promise<readonly string[]>;
  /** Reads the file anew. */
  read(): AsyncIterable<Row>;
}
