import type { Step } from '../client/shape.js';

/** A longer list, and whatever finds no column, stands in one cell as JSON. */
const MAX_ITEMS = 20;
const MAX_COLUMNS = 1000;
/** Excel holds 32,767 characters in a cell, and spills the rest over the rows below. */
const MAX_CELL_LENGTH = 32_000;

/** Spells a simple value for a cell. */
export type Spell = (value: unknown, path: readonly Step[]) => string;

/** Lays JSON values out in columns that are named by paths. It sees all the values before it gives any cells. */
export class Fields {
  /** How many cells each field takes. */
  readonly #widths = new Map<string, number>();

  /** `whole` names the column for a value that is no object. It opens the others' names too, if `isPrefix`. */
  constructor(
    private readonly whole: string,
    private readonly isPrefix: boolean,
    private readonly spell: Spell = String,
  ) {}

  add(value: unknown): void {
    for (const [name, text] of this.#textsOf(value, true)) {
      this.#widths.set(name, Math.max(this.#widths.get(name) ?? 1, Math.ceil(text.length / MAX_CELL_LENGTH)));
    }
  }

  names(): string[] {
    return [...this.#widths].flatMap(([name, width]) =>
      Array.from({ length: width }, (_, part) => (part === 0 ? name : `${name} (${part + 1})`)),
    );
  }

  cells(value: unknown): string[] {
    const texts = this.#textsOf(value, false);
    const cells: string[] = [];
    for (const [name, width] of this.#widths) {
      const text = texts.get(name) ?? '';
      for (let part = 0; part < width; part += 1) cells.push(text.slice(cutAt(text, part), cutAt(text, part + 1)));
    }
    return cells;
  }

  #textsOf(value: unknown, mayGrow: boolean): Map<string, string> {
    const texts = new Map<string, string>();
    const visit = (member: unknown, name: string, path: readonly Step[]): void => {
      if (member === null || member === undefined) return;
      if (typeof member !== 'object') texts.set(name || this.whole, this.spell(member, path));
      else if (!Array.isArray(member)) {
        for (const [key, inner] of Object.entries(member)) {
          visit(inner, `${name && `${name}.`}${key.replace(/[.[\\]/g, '\\$&')}`, [...path, key]);
        }
      } else if (member.length > MAX_ITEMS) texts.set(name || this.whole, JSON.stringify(member));
      else for (const [index, item] of member.entries()) visit(item, `${name}[${index}]`, [...path, index]);
    };
    visit(value, this.isPrefix ? this.whole : '', []);
    const lacking = [...texts.keys()].filter((name) => !this.#widths.has(name)).length;
    const fits = lacking === 0 || (mayGrow && this.#widths.size + lacking <= MAX_COLUMNS);
    return fits ? texts : new Map([[this.whole, JSON.stringify(value)]]);
  }
}

/** Where a part of a long text begins, which is never between the halves of a character. */
function cutAt(text: string, part: number): number {
  const at = part * MAX_CELL_LENGTH;
  return /[\udc00-\udfff]/.test(text[at] ?? '') ? at + 1 : at;
}
