// Checks that a token sees all of a list. The host silently filters each list to what the caller may see.

import { PermtreeError } from '../../../../base/errors.js';
import { shellLine } from '../../../../base/shell.js';
import { type Engine, userOfToken } from '../../../../core/index.js';
import { PROXMOX_RULES } from '../../rules.js';
import { asRow, asRows } from '../rows.js';
import type { Client } from './client.js';

/** What it takes to see all of a list. */
export interface Requirement {
  readonly what: string;
  readonly path: string;
  readonly privilege: string;
  /** How many levels below the path it is needed too. */
  readonly depth: number;
}

const REQUIREMENTS: readonly Requirement[] = [
  { what: 'entries', path: '/access', privilege: 'Sys.Audit', depth: 0 },
  { what: 'users and groups', path: '/access/groups', privilege: 'Sys.Audit', depth: 1 },
  { what: 'pools', path: '/pool', privilege: 'Pool.Audit', depth: 3 },
];

const READING_ROLE = 'PVEAuditor';
const CAUTION =
  'A new entry replaces what its subject has there from above or from groups, so add those roles to it; and a NoAccess beside it cancels it.';

/** Throws unless the host says that the token has each required privilege. A deeper entry may still take one away. */
export async function requireVisibility(client: Client): Promise<void> {
  const lacking: Requirement[] = [];
  for (const need of REQUIREMENTS) {
    const held = await client.get(`/access/permissions?path=${encodeURIComponent(need.path)}`, (data) =>
      asRow(asRow(data)[need.path] ?? {}),
    );
    // The value says whether it propagates.
    const propagates = held[need.privilege];
    if (propagates === undefined || (need.depth > 0 && Number(propagates) !== 1)) lacking.push(need);
  }
  if (lacking.length === 0) return;
  const paths = lacking.length === REQUIREMENTS.length ? ['/'] : lacking.map(({ path }) => path);
  // If the token may see the entries, they show whether the advice must remove a NoAccess first.
  const rows = await client.get('/access/acl', asRows).catch(() => []);
  const grants = (subject: string): string[] =>
    paths.flatMap((path) => {
      const hasNoAccess = rows.some((row) => row.path === path && row.ugid === subject && row.roleid === 'NoAccess');
      return grantLines(path, subject, hasNoAccess);
    });
  throw hiddenError(
    client.reader,
    lacking.map(
      ({ what, path, privilege, depth }) => `all ${what} take ${privilege} on ${path}${depth > 0 ? ' and below' : ''}`,
    ),
    [
      ...grants(client.reader),
      'A token holds no more than its user. If the user lacks that too:',
      ...grants(userOfToken(client.reader)),
    ],
  );
}

/** Throws if a deeper entry hides something. All entries are known once {@link requireVisibility} has passed. */
export function requireNothingHidden(engine: Engine, reader: string): void {
  if (!engine.toConfig().tokens.some(({ id }) => id === reader)) {
    throw new PermtreeError(
      'forbidden',
      `the host's list of users lacks the token ${reader} itself, so it is not whole`,
    );
  }
  const hidden = REQUIREMENTS.flatMap((need) => hiddenPaths(engine, reader, need).map((path) => ({ ...need, path })));
  if (hidden.length === 0) return;
  throw hiddenError(
    reader,
    hidden.map(({ what, path, privilege }) => `it lacks ${privilege} on or below ${path}, which may hide ${what}`),
    hidden.flatMap((spot) => fixLines(engine, reader, spot)),
  );
}

/** The paths on or below which `reader` lacks what it needs. What is held changes only where an entry is. */
export function hiddenPaths(engine: Engine, reader: string, { path, privilege, depth }: Requirement): string[] {
  const levelsBelow = (other: string): number => other.split('/').length - path.split('/').length;
  const named = new Set(engine.entries().map((entry) => entry.path));
  const candidates = [...named].filter((other) => other.startsWith(`${path}/`) && levelsBelow(other) <= depth);
  const unnamedBelow = (parent: string): string => {
    let child = `${parent}/x`;
    while (named.has(child)) child += 'x';
    return child;
  };
  const lacks = (at: string): boolean => !Object.hasOwn(engine.permissions(reader, at), privilege);
  return [path, ...candidates].filter((at) => lacks(at) || (levelsBelow(at) < depth && lacks(unnamedBelow(at))));
}

function fixLines(engine: Engine, reader: string, { path, privilege }: Requirement): string[] {
  const user = userOfToken(reader);
  const isSeparated = engine.toConfig().tokens.some(({ id, privsep }) => id === reader && privsep);
  const userLacks = engine.permissions(user, path)[privilege] !== true;
  const there = engine.entries().filter((entry) => entry.path === path && entry.role === 'NoAccess');
  return [...(userLacks || !isSeparated ? [user] : []), ...(isSeparated ? [reader] : [])].flatMap((subject) =>
    grantLines(
      path,
      subject,
      there.some((entry) => entry.subject === subject),
    ),
  );
}

function grantLines(path: string, subject: string, hasNoAccess: boolean): string[] {
  return [
    ...(hasNoAccess ? [line('delete', path, subject, 'NoAccess')] : []),
    line('modify', path, subject, READING_ROLE),
  ];
}

function line(verb: string, path: string, subject: string, role: string): string {
  const option = PROXMOX_RULES.nameProblem('token', subject) === undefined ? '--tokens' : '--users';
  return `  ${shellLine(['pveum', 'acl', verb, path, option, subject, '--roles', role])}`;
}

function hiddenError(reader: string, causes: readonly string[], lines: readonly string[]): PermtreeError {
  const problem = `${reader} cannot see everything, and what is hidden could give a wrong allow: ${causes.join('; ')}`;
  return new PermtreeError('forbidden', [`${problem}. On the host, run:`, ...lines, CAUTION].join('\n'));
}
