// What each change does to a config, given that it is valid.

const including = (items, item) => [...new Set([...items, item])];
const excluding = (items, item) => items.filter((other) => other !== item);
const sameEntry = (a, b) => a.path === b.path && a.subject === b.subject && a.role === b.role;
const sameLink = (a, b) => a.path === b.path && a.parent === b.parent;

export const isUnder = (root, path) => root === '/' || `${path}/`.startsWith(`${root}/`);
export const renamed = ({ from, to }, path) => (isUnder(from, path) ? to + path.slice(from.length) : path);

/** Gives each path that the config names a new name, or none. */
function repath(config, rename) {
  const all = (paths) => paths.map(rename).filter(Boolean);
  config.entries = config.entries.map((entry) => ({ ...entry, path: rename(entry.path) })).filter(({ path }) => path);
  config.links = config.links
    .map(({ path, parent }) => ({ path: rename(path), parent: rename(parent) }))
    .filter(({ path, parent }) => path && parent);
  for (const pool of config.pools) pool.members = rename(`/pool/${pool.id}`) ? all(pool.members) : [];
  for (const policy of config.policies) policy.paths = all(policy.paths);
  config.policies = config.policies.filter(({ paths }) => paths.length > 0);
}

const DEFAULTS = {
  users: { enabled: true, expires: 0 },
  tokens: { privsep: true, expires: 0 },
  groups: { members: [] },
  pools: { members: [] },
};

export function changed(before, { op, ...fields }) {
  const config = structuredClone(before);
  const find = (section, id) => config[section].find((record) => record.id === id);
  const drop = (section, doomed) => {
    config[section] = config[section].filter((record) => !doomed(record));
  };
  const forgetInPolicies = (field, name) => {
    for (const policy of config.policies) policy[field] = excluding(policy[field], name);
    drop('policies', ({ subjects, roles }) => subjects.length + roles.length === 0);
  };
  const forget = (subject) => {
    forgetInPolicies('subjects', subject);
    drop('entries', (entry) => entry.subject === subject);
    for (const group of config.groups) group.members = excluding(group.members, subject);
  };

  const [, verb, kind] = /^(add|update|remove)(User|Token|Group|Role|Pool)$/.exec(op) ?? [];
  const section = `${kind?.toLowerCase()}s`;
  const { id } = fields;
  if (verb === 'add') config[section].push({ ...DEFAULTS[section], ...fields });
  if (verb === 'update') Object.assign(find(section, id), fields);
  if (verb === 'remove') drop(section, (record) => record.id === id);

  if (op === 'removeUser') {
    for (const token of config.tokens) if (token.id.startsWith(`${id}!`)) forget(token.id);
    drop('tokens', (token) => token.id.startsWith(`${id}!`));
  }
  if (op === 'removeUser' || op === 'removeToken') forget(id);
  if (op === 'removeGroup') forget(`@${id}`);
  if (op === 'removeRole') drop('entries', (entry) => entry.role === id);
  if (op === 'removeRole') forgetInPolicies('roles', id);
  if (op === 'addPolicy') config.policies.push(structuredClone(fields));
  if (op === 'removePolicy') drop('policies', (policy) => policy.id === id);
  if (op === 'removePool') drop('entries', (entry) => entry.path === `/pool/${id}`);
  if (op === 'grant' || op === 'revoke') drop('entries', (entry) => sameEntry(entry, fields));
  if (op === 'grant') config.entries.push(fields);
  if (op === 'link' || op === 'unlink') drop('links', (link) => sameLink(link, fields));
  if (op === 'link') config.links.push(fields);
  if (op === 'move') drop('entries', (entry) => isUnder(fields.to, entry.path) && !isUnder(fields.from, entry.path));
  if (op === 'move') repath(config, (path) => renamed(fields, path));
  if (op === 'removeTree') repath(config, (path) => (isUnder(fields.path, path) ? undefined : path));

  const holder = 'group' in fields ? find('groups', fields.group) : find('pools', fields.pool);
  if (holder)
    holder.members = (op.startsWith('add') ? including : excluding)(holder.members, fields.member ?? fields.path);
  return config;
}

/** The same config whatever the order of its lists, and without empty texts. */
export function unordered(value) {
  if (Array.isArray(value)) return value.map((item) => JSON.stringify(unordered(item))).sort();
  if (typeof value !== 'object') return value;
  const fields = Object.entries(value).filter(([, field]) => field !== '');
  return Object.fromEntries(fields.sort().map(([name, field]) => [name, unordered(field)]));
}
