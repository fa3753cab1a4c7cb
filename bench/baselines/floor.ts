import { proxmox } from 'permtree';
import type { Estate } from '../estate.js';
import type { Baseline } from './baseline.js';

/** Three `Map.get` calls and nothing else. The keys are the stream's own strings, which is a Map's best case. */
export function floor({ config, vms }: Estate): Baseline {
  const indexed = (keys: readonly string[]): Map<string, number> => new Map(keys.map((key, index) => [key, index]));
  const subjects = indexed([...config.users, ...config.tokens].map(({ id }) => id));
  const paths = indexed(vms);
  const privileges = indexed(proxmox.privileges);
  return {
    answer: (queries) =>
      queries.map(
        ({ subject, path, privilege }) =>
          (((subjects.get(subject) ?? 0) ^ (paths.get(path) ?? 0) ^ (privileges.get(privilege) ?? 0)) & 1) === 0,
      ),
  };
}
