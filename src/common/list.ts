/** A place in a `List`. */
export interface Link<T> {
  readonly value: T;
  previous: Link<T> | undefined;
  next: Link<T> | undefined;
}

/** A first-in, first-out list in which adding and removing, anywhere, take constant time. */
export class List<T> {
  first: Link<T> | undefined;
  size = 0;
  #last: Link<T> | undefined;

  push(value: T): Link<T> {
    const link: Link<T> = { value, previous: this.#last, next: undefined };
    if (this.#last) this.#last.next = link;
    else this.first = link;
    this.#last = link;
    this.size += 1;
    return link;
  }

  shift(): T | undefined {
    const link = this.first;
    if (link) this.remove(link);
    return link?.value;
  }

  /** The link must be in the list. */
  remove(link: Link<T>): void {
    const { previous, next } = link;
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
    link.previous = undefined;
    link.next = undefined;
    this.size -= 1;
  }
}
