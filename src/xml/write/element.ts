/** Well-formed XML that is written as it is. */
export class Markup {
  constructor(readonly xml: string) {}
}

export type OutChild = OutElement | Markup | string;

/** An element to be written. Whoever builds it has checked its names and characters; text is not yet escaped. */
export class OutElement {
  /** Names, as written, and values. Namespace declarations are attributes here. */
  readonly attributes: [name: string, value: string][] = [];

  constructor(
    public name: string,
    readonly children: OutChild[] = [],
  ) {}

  /** Sets an attribute, replacing one of the same name. */
  set(name: string, value: string): this {
    const existing = this.attributes.find(([other]) => other === name);
    if (existing) existing[1] = value;
    else this.attributes.push([name, value]);
    return this;
  }

  get(name: string): string | undefined {
    return this.attributes.find(([other]) => other === name)?.[1];
  }
}
