// An estate with one feature added, and the stream that is asked of it.

import type { Config } from 'permtree';
import { groupsByUser } from '../baselines/baseline.js';
import { copy, type Estate } from '../estate.js';
import { Random } from '../random.js';
import { withExpiringCallers, withThreeDenies } from './policies.js';
import { question, type Stream, withFacts, withoutFacts } from './questions.js';

export interface Setting {
  readonly config: Config;
  readonly stream: Stream;
}

const GROUPS_DESCRIBED = 5;

export function changed(
  change: (config: Config) => Config,
  stream: Stream = withoutFacts,
): (estate: Estate) => Setting {
  return ({ config }) => ({ config: change(config), stream });
}

export function realistic({ config }: Estate): Setting {
  return { config: withThreeDenies(withExpiringCallers(config)), stream: withFacts };
}

/** A user comes with their stored groups, and others to make five. A token cannot be described, so its user asks. */
export function described(estate: Estate): Setting {
  const { config } = estate;
  const [random, stored] = [new Random(0x1d9), groupsByUser(estate)];
  const claims = new Map(
    config.users.map(({ id }) => {
      const groups = new Set(stored.get(id)?.map((name) => name.slice(1)));
      while (groups.size < GROUPS_DESCRIBED) groups.add(random.pick(config.groups).id);
      return [id, [...groups]];
    }),
  );
  const stream: Stream = (queries) =>
    queries.map((query) => {
      const [id = ''] = query.subject.split('!');
      return question({ id: copy(id), groups: claims.get(id)?.map(copy) }, query);
    });
  return { config, stream };
}

/** Half the names fit in Latin-1 and half do not, since V8 stores the two kinds differently. */
export function notAscii({ config }: Estate): Setting {
  const rename = (name: string): string =>
    name.replace(/^user(\d+)/, (_, number: string) => `${Number(number) % 20 < 10 ? 'jörg' : 'юлия'}${number}`);
  return {
    config: {
      ...config,
      users: config.users.map((user) => ({ ...user, id: rename(user.id) })),
      tokens: config.tokens.map((token) => ({ ...token, id: rename(token.id) })),
      groups: config.groups.map((group) => ({ ...group, members: group.members?.map(rename) })),
      entries: config.entries.map((entry) => ({ ...entry, subject: rename(entry.subject) })),
    },
    stream: (queries) => queries.map((query) => question(copy(rename(query.subject)), query)),
  };
}
