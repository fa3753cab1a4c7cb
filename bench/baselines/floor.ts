import { proxmox } from 'permtree';
import type { Estate, Query } from '../estate.js';
import type { Baseline } from './baseline.js';

/** Three `Map.get` calls and nothing else. */
export function floor({ config, vms }: Estate): Baseline {
  return floorOf([...config.users, ...config.tokens], vms, proxmox.privileges);
}

export function floorOf<P extends string>(
  callers: readonly { readonly id: string }[],
  objects: readonly string[],
  names: readonly P[],
): Baseline<P> {
  const indexed = (keys: readonly string[]): Map<string, number> => new Map(keys.map((key, index) => [key, index]));
  const subjects = indexed(callers.map(({ id }) => id));
  const paths = indexed(objects);
  const privileges = indexed(names);
  return {
    answer(queries) {
      const answers = new Uint8Array(queries.length);
      for (let at = 0; at < queries.length; at++) {
        const { subject, path, privilege } = queries[at] as Query<P>;
        answers[at] = (subjects.get(subject) ?? 0) ^ (paths.get(path) ?? 0) ^ (privileges.get(privilege) ?? 0);
      }
      return answers;
    },
  };
}
