import { sorted } from '../../base/order.js';
import { activeCaller, wordAt } from '../../engine/check.js';
import { callerHolds, hasPolicies } from '../../engine/policies/decide.js';
import type { Context } from '../../engine/policies/policy.js';
import type { State } from '../../engine/state/state.js';
import { isAsked } from '../unnamed.js';

/** Sorted privileges. One `Holdings` gives equal sets as one array, so they can be compared and looked up by identity. */
export type Held = readonly string[];

interface Branch {
  readonly next: Map<number, Branch>;
  held?: Held;
}

/** Reads all that a caller can do on a path at once: `can`, for every privilege. */
export class Holdings {
  readonly #state: State;
  readonly #context: Context | undefined;
  /** The held bits of each word that stand for a privilege. A superuser has others too. */
  readonly #everything: readonly number[];
  readonly #root: Branch = { next: new Map() };

  constructor(state: State, context: Context | undefined) {
    this.#state = state;
    this.#context = context;
    this.#everything = state.catalog.encode(state.model.privileges);
  }

  /** The reader takes normal paths, and is good until the config changes. */
  of(subject: string): (path: string) => Held {
    const state = this.#state;
    const caller = activeCaller(state, subject);
    if (caller === undefined) return () => this.#intern(() => 0);
    if (hasPolicies(state, subject, caller)) {
      const context = this.#context;
      return (path) => {
        const asked = isAsked(state.rules, path) ? state.model.privileges : [];
        return this.setOf(
          asked.filter((privilege) => callerHolds(state, subject, caller, { path, privilege, context })),
        );
      };
    }
    return (path) => {
      const { rules, kernel } = state;
      const position = rules.declared && isAsked(rules, path) ? kernel.nearest(path) : kernel.locate(path);
      return this.#intern((word) => wordAt(state.kernel, caller, position, word) & (this.#everything[word] ?? 0));
    };
  }

  setOf(privileges: readonly string[]): Held {
    const words = this.#state.catalog.encode(privileges);
    return this.#intern((word) => words[word] ?? 0);
  }

  #intern(wordOf: (word: number) => number): Held {
    const { catalog } = this.#state;
    let branch = this.#root;
    for (let word = 0; word < catalog.words; word++) {
      const bits = wordOf(word);
      let next = branch.next.get(bits);
      if (!next) {
        next = { next: new Map() };
        branch.next.set(bits, next);
      }
      branch = next;
    }
    branch.held ??= sorted(
      Object.keys(catalog.decode(Array.from({ length: catalog.words }, (_, word) => wordOf(word)))),
    );
    return branch.held;
  }
}
