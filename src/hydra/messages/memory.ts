const MAX_REMEMBERED = 1000;

/** What has been learned about servers. Past a thousand entries, the one set longest ago is forgotten. */
export class Memory<Value> extends Map<string, Value> {
  override set(key: string, value: Value): this {
    this.delete(key);
    if (this.size >= MAX_REMEMBERED) this.delete(this.keys().next().value as string);
    return super.set(key, value);
  }

  obtain(key: string, make: () => Value): Value {
    let value = this.get(key);
    if (value === undefined) {
      value = make();
      this.set(key, value);
    }
    return value;
  }
}
