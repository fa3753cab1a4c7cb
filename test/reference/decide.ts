// The rules, written to be read. The property tests hold the kernel to this.

const levelsOf = (path) => [
  '/',
  ...path
    .split('/')
    .slice(1)
    .filter(Boolean)
    .map((_, i, all) => `/${all.slice(0, i + 1).join('/')}`),
];

function groupsOf(config, model, subject) {
  const found = new Set([subject]);
  for (const name of found) {
    for (const { id, members } of config.groups) if (members.includes(name)) found.add(`@${id}`);
  }
  found.delete(subject);
  if (model.name !== 'proxmox' && config.users.some(({ id }) => id === subject)) found.add('*');
  return found;
}

const linkedParents = (config, path) => [
  ...config.pools.filter(({ members }) => members.includes(path)).map(({ id }) => `/pool/${id}`),
  ...config.links.filter((link) => link.path === path).map((link) => link.parent),
];

export const isLive = ({ expires }) => !expires || expires * 1000 > Date.now();

const applying = (config, level, path) =>
  config.entries.filter((entry) => entry.path === level && (entry.propagate || level === path) && isLive(entry));

const TYPES = { int: /^(0|[1-9]\d*)$/, uuid: /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i };

/** Under Proxmox, a guest or a VLAN that starts like a number must be one, in plain decimal. */
function misspellsNumber(path) {
  const [, top, ...rest] = path.split('/');
  const ids = top === 'vms' ? rest.slice(0, 1) : top === 'sdn' && rest[0] === 'zones' ? rest.slice(3) : [];
  return ids.some((id) => /^[\d.]/.test(id) && !TYPES.int.test(id));
}

/** The one path of the object that `path` names, if it names any. Its segments are taken to be well spelled. */
export function objectAt(model, path) {
  if (model.name === 'proxmox' && misspellsNumber(path)) return undefined;
  if (!model.paths) return path.includes('~') ? undefined : path;
  const segments = path.split('/').filter(Boolean);
  for (const form of model.paths.map((each) => each.split('/').slice(1))) {
    const read = segments.map((segment, at) => {
      const part = form[at] ?? (form.at(-1).endsWith('...}') ? '{rest}' : '');
      const [, type] = /:(\w+)/.exec(part) ?? [];
      if (part.startsWith('{') ? type && !TYPES[type].test(segment) : part !== segment) return undefined;
      return type === 'uuid' ? segment.toLowerCase() : segment;
    });
    if (!read.includes(undefined)) return `/${read.join('/')}`;
  }
  return undefined;
}

/** The config in which a described user is stored. */
export const storing = (config, { id, groups }) => ({
  ...config,
  users: config.users.some((user) => user.id === id)
    ? config.users
    : [...config.users, { id, enabled: true, expires: 0 }],
  groups: config.groups.map((group) =>
    groups.includes(group.id) ? { ...group, members: [...group.members, id] } : group,
  ),
});

function deepest(config, subject, groups, path) {
  let deciding = [];
  for (const level of levelsOf(path)) {
    const own = applying(config, level, path).filter((entry) => entry.subject === subject);
    const shared = applying(config, level, path).filter((entry) => groups.has(entry.subject));
    if (own.length + shared.length > 0) deciding = own.length > 0 ? own : shared;
  }
  return deciding;
}

function replacing(config, subject, groups, path) {
  const linked = linkedParents(config, path).flatMap((parent) => deepest(config, subject, groups, parent));
  const all = [...deepest(config, subject, groups, path), ...linked.map((entry) => ({ ...entry, propagate: false }))];
  const cancelling = all.filter(({ role }) => role === 'NoAccess');
  return cancelling.length > 0 ? cancelling : all;
}

function cumulative(config, subject, groups, path) {
  const reached = new Set([path]);
  for (const level of reached)
    for (const above of [...levelsOf(level), ...linkedParents(config, level)]) reached.add(above);
  return [...reached]
    .flatMap((level) => applying(config, level, path))
    .filter((entry) => entry.subject === subject || groups.has(entry.subject));
}

/** The entries that count for one user, or for one token by itself. */
export function countingEntries(config, model, subject, path) {
  const rule = model.inheritance === 'replace' ? replacing : cumulative;
  return rule(config, subject, groupsOf(config, model, subject), path);
}

function resolve(config, model, subject, path) {
  if (model.superusers.includes(subject)) return Object.fromEntries(model.privileges.map((name) => [name, true]));
  const held = {};
  for (const { role, propagate } of countingEntries(config, model, subject, path)) {
    const privileges = model.roles[role] ?? config.roles.find(({ id }) => id === role).privileges;
    for (const privilege of privileges) held[privilege] ||= propagate;
  }
  return held;
}

export function permissions(config, model, subject, written) {
  const path = objectAt(model, written);
  if (!path) return {};
  if (config.users.some(({ id }) => id === subject)) return resolve(config, model, subject, path);
  const token = config.tokens.find(({ id }) => id === subject);
  if (!token) return {};
  const ofUser = resolve(config, model, subject.split('!')[0], path);
  if (!token.privsep) return ofUser;
  const own = Object.entries(resolve(config, model, subject, path));
  return Object.fromEntries(own.filter(([name]) => name in ofUser).map(([name, flag]) => [name, flag && ofUser[name]]));
}

const globbed = (glob) => new RegExp(`^${glob.replace(/\/\*\*|\*/g, (star) => (star === '*' ? '[^/]*' : '(/.*)?'))}$`);

/** The only condition here is MFA, and no request states it: so a deny applies despite one, and an allow does not. */
function side(config, model, subject, path, privilege) {
  const roles = countingEntries(config, model, subject, path).map(({ role }) => role);
  const isUser = config.users.some(({ id }) => id === subject);
  const names = [subject, ...groupsOf(config, model, subject), ...(isUser ? ['*'] : [])];
  const matching = config.policies.filter(
    (policy) =>
      (policy.subjects.some((name) => names.includes(name)) || policy.roles.some((role) => roles.includes(role))) &&
      policy.privileges.some((name) => name === '*' || name === privilege) &&
      policy.paths.some((glob) => globbed(glob).test(path)),
  );
  const allowed =
    matching.some(({ effect, conditions }) => effect === 'allow' && !conditions.mfa) && !roles.includes('NoAccess');
  const denied = matching.some(({ effect }) => effect === 'deny');
  return { denied, held: !denied && (allowed || privilege in resolve(config, model, subject, path)) };
}

export function can(config, model, subject, written, privilege) {
  const path = objectAt(model, written);
  if (!path) return false;
  const user = subject.split('!')[0];
  if (![...config.users, ...config.tokens].some(({ id }) => id === subject) || !isActive(config, subject)) return false;
  if (!side(config, model, user, path, privilege).held) return false;
  const own = side(config, model, subject, path, privilege);
  return config.tokens.find(({ id }) => id === subject)?.privsep ? own.held : !own.denied;
}

export function isActive(config, subject) {
  return [...config.users, ...config.tokens]
    .filter(({ id }) => id === subject || id === subject.split('!')[0])
    .every((account) => account.enabled !== false && isLive(account));
}
