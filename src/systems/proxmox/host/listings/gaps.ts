// What a set of listings leaves out. A gap that could turn a denial into an allow is an error, and any other a warning.

import { invalidFile } from '../../../../base/errors.js';
import { quote } from '../../../../base/quote.js';
import { type Config, type Entry, type Model, normalForm, poolPath } from '../../../../core/index.js';
import type { Listings } from './classify.js';

type Lists = Listings['lists'];

interface Gap {
  readonly missing: string;
  readonly command: string;
  /** How it could give a wrong allow, if it could. */
  readonly risk?: string;
}

const MOST_NAMED = 5;

/** Throws or warns for each gap. Returns `config` without the entries of unlisted tokens, which hold nothing. */
export function checkGaps(config: Config, lists: Lists, model: Model, warn: (warning: string) => void): Config {
  const tokens = new Set(config.tokens.map(({ id }) => id));
  const unlistedTokens = new Set(
    lists.acl?.flatMap(({ type, ugid }) => (type === 'token' && !tokens.has(String(ugid)) ? String(ugid) : [])),
  );
  const gaps = [
    !lists.acl && { missing: 'the entries, so only root@pam holds anything', command: 'acl list' },
    usersGap(lists, unlistedTokens),
    groupsGap(config, lists),
    rolesGap(config, lists, model),
    poolsGap(config, lists),
  ].flatMap((gap): Gap | [] => gap || []);
  const describe = ({ missing, command, risk }: Gap): string =>
    `${missing}${risk ? `, and ${risk}` : ''}: add \`pveum ${command} --output-format json\``;
  const risky = gaps.filter(({ risk }) => risk);
  if (risky.length > 0) throw invalidFile(`the listings lack ${risky.map(describe).join('. They lack ')}`);
  for (const gap of gaps) warn(`the listings lack ${describe(gap)}`);
  return { ...config, entries: config.entries.filter(({ subject }) => !unlistedTokens.has(subject)) };
}

/** Only `--full` adds groups and tokens. */
function isFull({ users = [] }: Lists): boolean {
  return users.some((row) => row.groups !== undefined || row.tokens !== undefined);
}

function usersGap(lists: Lists, unlistedTokens: ReadonlySet<string>): Gap | undefined {
  const command = 'user list --full';
  if (!lists.users?.length) return { missing: 'the users', risk: 'one may be disabled or expired', command };
  if (unlistedTokens.size > 0)
    return { missing: `the tokens ${listSome([...unlistedTokens])}, whose entries are dropped`, command };
  if (!isFull(lists)) return { missing: 'the tokens, if there are any', command };
  const users = new Set(lists.users.map(({ userid }) => userid));
  const absent =
    lists.acl?.flatMap(({ type, ugid }) => (type === 'user' && !users.has(ugid) ? String(ugid) : [])) ?? [];
  return absent.length > 0 ? { missing: `the users ${listSome(absent)}, who have entries`, command } : undefined;
}

function groupsGap({ entries, groups }: Config, lists: Lists): Gap | undefined {
  const command = 'group list';
  if (isFull(lists)) return lists.groups ? undefined : { missing: 'the groups that have no members', command };
  const listed = new Set(groups.map(({ id }) => `@${id}`));
  const absent = entries.map(({ subject }) => subject).filter((name) => name.startsWith('@') && !listed.has(name));
  const risk = "a group's entry may take away what its members inherit";
  if (absent.length > 0)
    return {
      missing: `the members of ${listSome(absent)}`,
      risk,
      command: lists.groups ? 'user list --full' : command,
    };
  return lists.groups ? undefined : { missing: 'the groups', command };
}

function rolesGap({ entries, roles }: Config, lists: Lists, model: Model): Gap | undefined {
  const known = new Set([...Object.keys(model.roles), ...roles.map(({ id }) => id)]);
  const absent = entries.map(({ role }) => role).filter((role) => !known.has(role));
  const [command, risk] = ['role list', 'their entries replace what is inherited'];
  if (absent.length > 0) return { missing: `the roles ${listSome(absent)}`, risk, command };
  return lists.roles ? undefined : { missing: 'the custom roles, if there are any', command };
}

/** Whether the listings show every pool with its members. */
export function hasAllPools({ pools }: Config, lists: Lists): boolean {
  return namesAllPools(lists) && pools.every(({ members }) => members);
}

/** Pools that came one by one do not show that there are no others. */
function namesAllPools({ pools }: Lists): boolean {
  return pools?.length === 0 || pools?.some((row) => row.members === undefined) === true;
}

/** A missing pool is a risk only under a NoAccess. Any other role on a pool only adds to what is held on its members. */
function poolsGap(config: Config, lists: Lists): Gap | undefined {
  if (hasAllPools(config, lists)) return undefined;
  const { entries, pools } = config;
  const whole = new Set(pools.filter(({ members }) => members).map(({ id }) => poolPath(id)));
  const bare = pools.filter(({ members }) => !members).map(({ id }) => id);
  const hasAll = namesAllPools(lists);
  const reachesUnknown = ({ path, propagate }: Entry): boolean => {
    const at = normalForm(path);
    if (hasAll)
      return bare.map(poolPath).some((pool) => pool === at || (propagate && (at === '/' || pool.startsWith(`${at}/`))));
    return at.startsWith('/pool/') ? !whole.has(at) : propagate === true && (at === '/' || at === '/pool');
  };
  const denial = entries.find((entry) => entry.role === 'NoAccess' && reachesUnknown(entry));
  const risk = denial && `NoAccess for ${quote(denial.subject)} on ${quote(denial.path)} would hold on their members`;
  const outcome = risk ? '' : ', so what is held through them is missing';
  if (hasAll)
    return {
      missing: `the members of the pools ${listSome(bare)}${outcome}`,
      risk,
      command: 'pool list --poolid NAME',
    };
  return { missing: `${whole.size > 0 ? 'any other' : 'the'} pools${outcome}`, risk, command: 'pool list' };
}

function listSome(names: readonly string[]): string {
  const all = [...new Set(names)];
  return (
    all.slice(0, MOST_NAMED).map(quote).join(', ') +
    (all.length > MOST_NAMED ? ` and ${all.length - MOST_NAMED} more` : '')
  );
}
