// A multi-tenant application: long paths of UUIDs, e-mail names, cumulative roles and declared paths.

import { type Config, defineModel } from 'permtree';
import { QUERIES, type Query, SIZES, type Size, withNewStrings } from '../estate.js';
import { Random } from '../random.js';

export const tenantModel = defineModel({
  privileges: ['read', 'write', 'share'],
  roles: { Viewer: ['read'], Editor: ['read', 'write'], Owner: ['read', 'write', 'share'] },
  inheritance: 'cumulative',
  paths: ['/orgs/{org:uuid}/projects/{project:uuid}/docs/{doc:uuid}'],
});

export interface Tenants {
  readonly config: Pick<Config, 'users' | 'entries'>;
  readonly docs: readonly string[];
  readonly queries: readonly Query<(typeof tenantModel.privileges)[number]>[];
}

const EACH = { users: 50, projects: 10, docs: 25 };
const ROLES = Object.keys(tenantModel.roles);

/**
 * As many users, objects and entries as the estate of that size. Entries stay within an organisation: 2% are on it,
 * 18% on a project and the rest on a document. 70% of the stream is on a pair that some entry relates.
 */
export function generateTenants(size: Size): Tenants {
  const random = new Random(0x7e9a);
  const uuid = (): string => 'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replace(/x/g, () => random.below(16).toString(16));
  const under = (parent: string, kind: string): string => [parent, kind, uuid()].join('/');
  const orgs = Array.from({ length: SIZES[size].users / EACH.users }, (_, org) => {
    const path = under('', 'orgs');
    const users = Array.from({ length: EACH.users }, (_, at) => `first.last${at}@tenant${org}.example.com`);
    const projects = Array.from({ length: EACH.projects }, () => under(path, 'projects')).map((project) => ({
      path: project,
      docs: Array.from({ length: EACH.docs }, () => under(project, 'docs')),
    }));
    return { path, users, projects, docs: projects.flatMap(({ docs }) => docs) };
  });

  const drawn = new Map<string, { entry: Config['entries'][number]; docs: readonly string[] }>();
  while (drawn.size < SIZES[size].entries) {
    const [org, level] = [random.pick(orgs), random.next()];
    const doc = random.pick(org.docs);
    const { path, docs } = level < 0.02 ? org : level < 0.2 ? random.pick(org.projects) : { path: doc, docs: [doc] };
    const entry = { path, subject: random.pick(org.users), role: random.pick(ROLES) };
    drawn.set(`${path} ${entry.subject} ${entry.role}`, { entry, docs });
  }
  const grants = [...drawn.values()];
  const queries = Array.from({ length: QUERIES }, () => {
    const [related, org] = [random.chance(0.7) ? random.pick(grants) : undefined, random.pick(orgs)];
    const subject = related?.entry.subject ?? random.pick(org.users);
    return { subject, path: random.pick((related ?? org).docs), privilege: random.pick(tenantModel.privileges) };
  });
  return {
    config: {
      users: orgs.flatMap(({ users }) => users.map((id) => ({ id }))),
      entries: grants.map(({ entry }) => entry),
    },
    docs: orgs.flatMap(({ docs }) => docs),
    queries: withNewStrings(queries),
  };
}
