import type { Engine } from 'permtree';
import type { Query } from '../estate.js';
import type { Baseline } from './baseline.js';

/** Our own answers, by the same loop as the floor's. */
export function permtree<P extends string>({ engine }: { readonly engine: Engine<P> }): Baseline<P> {
  return {
    answer(queries) {
      const answers = new Uint8Array(queries.length);
      for (let at = 0; at < queries.length; at++) {
        const { subject, path, privilege } = queries[at] as Query<P>;
        answers[at] = engine.can(subject, path, privilege) ? 1 : 0;
      }
      return answers;
    },
  };
}
