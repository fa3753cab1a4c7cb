/**
 * A set whose owner never adds an item twice. It is an array until something is deleted, because loading only adds,
 * and appending takes a fraction of the time and memory of hashing.
 */
export class LazySet<T> {
  #items: T[] | Set<T> = [];

  get size(): number {
    return Array.isArray(this.#items) ? this.#items.length : this.#items.size;
  }

  add(item: T): void {
    if (Array.isArray(this.#items)) this.#items.push(item);
    else this.#items.add(item);
  }

  delete(item: T): void {
    if (Array.isArray(this.#items)) this.#items = new Set(this.#items);
    this.#items.delete(item);
  }

  [Symbol.iterator](): Iterator<T> {
    return this.#items[Symbol.iterator]();
  }
}
