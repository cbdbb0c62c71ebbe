export type Struct = Record<string, unknown>;

/** Whether a value that was read is a struct. */
export function isStruct(value: unknown): value is Struct {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** Adds an own member. Assignment would not do for `__proto__`, nor for `constructor` under a frozen prototype. */
export function setMember(struct: Struct, name: string, value: unknown): void {
  if (name in struct)
    Object.defineProperty(struct, name, { value, enumerable: true, writable: true, configurable: true });
  else struct[name] = value;
}

/** A path as code would spell it, such as `params[0].lines[2]["unit price"]`. */
export function spellPath(root: string, steps: readonly PropertyKey[]): string {
  const spell = (step: PropertyKey): string => {
    if (typeof step === 'number') return `[${step}]`;
    const name = String(step).slice(0, 80);
    return /^[A-Za-z_$][\w$]*$/.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`;
  };
  return (root + steps.map(spell).join('')).replace(/^\./, '');
}
