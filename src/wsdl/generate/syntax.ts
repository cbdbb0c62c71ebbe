// The only ways in which a WSDL's text gets into generated code: as an identifier, a literal or a comment.

const WIDTH = 116;
const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;
/** What ends a line for a compiler, or makes a line read otherwise than it runs. */
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Cs}\u2028\u2029]/gu;

/** Hands out identifiers that are legal, and differ from each other and from the reserved ones. */
export class Identifiers {
  readonly #reserved: ReadonlySet<string>;
  readonly #taken = new Set<string>();

  /** `suffix` sets a name apart from a reserved one. */
  constructor(
    reserved: Iterable<string>,
    readonly suffix: string,
  ) {
    this.#reserved = new Set(reserved);
  }

  take(wanted: string): string {
    const base = this.#reserved.has(wanted) ? wanted + this.suffix : wanted;
    let name = base;
    for (let number = 2; this.#taken.has(name) || this.#reserved.has(name); number += 1) name = `${base}${number}`;
    this.#taken.add(name);
    return name;
  }
}

export function isIdentifier(name: string): boolean {
  return IDENTIFIER.test(name);
}

/** Keeps letters and digits. Those outside the basic plane or newer than compilers know are rare, and left out. */
export function pascalCase(name: string): string {
  const words = name.normalize('NFC').match(/[A-Za-z0-9À-ÖØ-öø-ɏΑ-ΡΣ-ωЀ-џא-תء-يぁ-ゖァ-ヺー一-龥가-힣]+/g) ?? [];
  const joined = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
  return /^\d|^$/.test(joined) ? `_${joined}` : joined;
}

/** `GetURL` becomes `getURL`, and `URLOf` becomes `urlOf`. */
export function camelCase(name: string): string {
  return pascalCase(name).replace(/^\p{Lu}+(?=\p{Lu}\p{Ll}|\d|$)|^\p{Lu}/u, (start) =>
    start.toLowerCase().replace(/\p{M}/gu, ''),
  );
}

export function stringLiteral(text: string): string {
  const escaped = text
    .replace(/[\\']/g, '\\$&')
    .replace(INVISIBLE, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
  return `'${escaped}'`;
}

export function propertyName(key: string): string {
  return isIdentifier(key) && key !== 'new' ? key : stringLiteral(key);
}

/** Plain data as JSON that can stand inside a template literal. Its keys are this package's own; `doc` and `facets` are left out. */
export function jsonInTemplate(value: unknown): string {
  const escaped = (char: string): string =>
    char.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return JSON.stringify(value, (key, member) => (key === 'doc' || key === 'facets' ? undefined : member))
    .replace(INVISIBLE, escaped)
    .replace(/`|\$(?=\{)/g, escaped)
    .replaceAll('\\', '\\\\');
}

/** The lines of a doc comment. The text can neither end it nor be taken for a tag or a compiler's directive. */
export function comment(paragraphs: readonly (string | undefined)[], indent = ''): string[] {
  const lines = paragraphs
    .flatMap((text) => text?.split(/\n\s*\n/) ?? [])
    .map((text) => text.replace(/\s+/g, ' ').replace(INVISIBLE, '').trim())
    .map((text) => text.replaceAll('*/', '*\\/').replace(/(?<!\w)@|@(?=internal|ts-|jsx)/gi, '&#64;'))
    .filter(Boolean)
    .flatMap((text, index) => [...(index > 0 ? [''] : []), ...wrap(text, WIDTH - 3 - indent.length)]);
  if (lines.length < 2) return lines.map((line) => `${indent}/** ${line} */`);
  return [`${indent}/**`, ...lines.map((line) => `${indent} * ${line}`.trimEnd()), `${indent} */`];
}

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < width) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** The members of a union on one line if they fit, and else one on each. */
export function unionDeclaration(name: string, members: readonly string[]): string[] {
  const line = `export type ${name} = ${members.join(' | ') || 'never'};`;
  if (line.length <= WIDTH || members.length < 2) return [line];
  return [
    `export type ${name} =`,
    ...members.map((member, index) => `  | ${member}${index === members.length - 1 ? ';' : ''}`),
  ];
}
