import { proxmox } from 'permtree';
import type { Estate, Query } from '../estate.js';
import type { Baseline } from './baseline.js';

/** Three `Map.get` calls and nothing else. */
export function floor({ config, vms }: Estate): Baseline {
  const indexed = (keys: readonly string[]): Map<string, number> => new Map(keys.map((key, index) => [key, index]));
  const subjects = indexed([...config.users, ...config.tokens].map(({ id }) => id));
  const paths = indexed(vms);
  const privileges = indexed(proxmox.privileges);
  return {
    answer(queries) {
      const answers = new Uint8Array(queries.length);
      for (let at = 0; at < queries.length; at++) {
        const { subject, path, privilege } = queries[at] as Query;
        answers[at] = (subjects.get(subject) ?? 0) ^ (paths.get(path) ?? 0) ^ (privileges.get(privilege) ?? 0);
      }
      return answers;
    },
  };
}
