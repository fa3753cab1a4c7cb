import { sorted } from '../base/order.js';
import { activeCaller, hasPolicies, wordAt } from './check.js';
import type { Context } from './policies/policy.js';
import { decide } from './rule.js';
import type { State } from './state/state.js';
import { isCheckable } from './unnamed.js';
import type { EngineView } from './view.js';

/** Sorted privileges. One `Holdings` gives equal sets as one array, so they can be compared and looked up by identity. */
export type Held = readonly string[];

interface Branch {
  readonly next: Map<number, Branch>;
  held?: Held;
}

const UNKNOWN = -1;

/** Reads all that a caller can do on a path at once: `can`, for every privilege. */
export class Holdings {
  readonly #state: State;
  readonly #context: Context | undefined;
  /** The held bits of each word that stand for a privilege. A superuser has others too. */
  readonly #everything: readonly number[];
  readonly #root: Branch = { next: new Map() };
  /** The bits of each word of the set that is being looked up. */
  readonly #words: number[];
  /** Where the kernel has each path, by its key. */
  readonly #positions: number[] = [];

  constructor(view: EngineView, context: Context | undefined) {
    const state = view as State;
    this.#state = state;
    this.#context = context;
    this.#everything = state.catalog.encode(state.model.privileges);
    this.#words = Array.from({ length: state.catalog.words }, () => 0);
  }

  /**
   * The reader takes normal paths, and is good until the config changes. Finding a path costs more than deciding on it,
   * so one that comes with a `key`, a small number of its own, is found once for all readers. Give keys only if the
   * config stays as it is for the life of this object.
   */
  of(subject: string): (path: string, key?: number) => Held {
    const state = this.#state;
    const caller = activeCaller(state, subject);
    if (caller === undefined) return () => this.#intern([]);
    if (hasPolicies(state, subject)) {
      const context = this.#context;
      return (path) => {
        const asked = isCheckable(state.rules, path) ? state.model.privileges : [];
        return this.setOf(asked.filter((privilege) => decide(state, subject, { path, privilege, context })));
      };
    }
    const [words, everything] = [this.#words, this.#everything];
    return (path, key) => {
      const position = key === undefined ? this.#locate(path) : this.#locateOnce(path, key);
      for (let word = 0; word < words.length; word++) {
        words[word] = wordAt(state.kernel, caller, position, word) & (everything[word] ?? 0);
      }
      return this.#intern(words);
    };
  }

  setOf(privileges: readonly string[]): Held {
    return this.#intern(this.#state.catalog.encode(privileges));
  }

  #locate(path: string): number {
    const { rules, kernel } = this.#state;
    return rules.declared && isCheckable(rules, path) ? kernel.nearest(path) : kernel.locate(path);
  }

  #locateOnce(path: string, key: number): number {
    const positions = this.#positions;
    while (positions.length <= key) positions.push(UNKNOWN);
    if (positions[key] === UNKNOWN) positions[key] = this.#locate(path);
    return positions[key] as number;
  }

  #intern(words: readonly number[]): Held {
    const { catalog } = this.#state;
    let branch = this.#root;
    for (let word = 0; word < catalog.words; word++) {
      const bits = words[word] ?? 0;
      let next = branch.next.get(bits);
      if (!next) {
        next = { next: new Map() };
        branch.next.set(bits, next);
      }
      branch = next;
    }
    branch.held ??= sorted(Object.keys(catalog.decode(this.#words.map((_, word) => words[word] ?? 0))));
    return branch.held;
  }
}
