/** One row of a batch. Its input is made when its turn comes, so that a bad row fails alone. */
export interface Row {
  /** The row's number in a spreadsheet, or its line in JSON Lines, from 1. */
  readonly number: number;
  input(): unknown;
}
