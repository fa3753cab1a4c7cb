// The refusals that Proxmox and its clients print, and the cause that each names.

import { PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { catalogOf, type Expression } from '../../../core/index.js';
import type { Complaint } from '../../../system-api/complaint.js';
import { proxmox, proxmox8 } from '../model.js';
import { ROOT } from '../rules.js';
import { INSTEAD, volume } from './asks.js';
import { unwrapped } from './unwrap.js';
import { Malformed } from './values.js';
import { volumeOf } from './volumes.js';

type Reading = readonly [pattern: RegExp, read: (...groups: string[]) => Complaint | undefined];

const FAILED = /Permission check failed/i;
/** With no brackets after it, or cut off within them. */
const BARE = /Permission check failed(?! ?\([^)]{0,1200}\))/i;
/** A name in quotes is one of an application's own, and its backslashes are meant. */
const OWN_REFUSAL = /^Permission check failed \((\/[^"]*".*), ([^\s,]+)\)$/s;
const EXPRESSION_START = /\[ ?["'](?:and|or|perm|perm-modify)["'] ?,/g;

const NO_DETAIL = `that refusal names no cause. Proxmox gives it where a check has alternatives: to create, restore or clone \
a guest (VM.Allocate on the new id or on its pool), to download to a storage, and for users and their tokens. So ask \
\`explain-call\` about the call, with its parameters: explain-call SUBJECT POST /nodes/NODE/qemu vmid=ID pool=POOL`;

/** By what the refusal mentions. */
const WAYS_ROUND: readonly (readonly [RegExp, string])[] = [
  [/'(?:usb|hostpci)\d+'/, INSTEAD.device],
  [/'serial\d+'/, INSTEAD.serial],
  [/filesystem paths/, INSTEAD.path],
  [/mount point/, INSTEAD.bind],
  [/feature flags/, INSTEAD.features],
];

const READINGS: readonly Reading[] = [
  [
    /Permission check failed ?\( ?([^()]{1,1100}?), ?([\w.:-]+(?: ?\| ?[\w.:-]+){0,40})(?: for modifying tag '([^']*)')? ?\)/gi,
    (path, privileges, tag) => ({
      kind: 'privilege',
      path,
      anyOf: privileges.split(/ ?\| ?/),
      notes: tag ? [`It is asked for the tag ${quote(tag)}, which datacenter.cfg registers or does not allow.`] : [],
    }),
  ],
  [/Permission check failed ?\(user != ([^()]{1,200})\)/gi, (user) => rootOnly('this call', user)],
  [
    /only root can (set|modify|delete) ('[\w-]+') config((?: for [\w-]+ devices)?)/gi,
    (...words) => rootOnly(`to ${words[0]} ${words[1]}${words[2]}`),
  ],
  [/only root can pass arbitrary filesystem paths/gi, () => rootOnly('to pass filesystem paths')],
  [/only root@pam can set ('[\w-]+') option/gi, (option) => rootOnly(`the option ${option}`)],
  [
    /(?:([\w-]{1,64})["']? ?: ?["']?)?Only root may (?:use|set) this option/gi,
    (name) => rootOnly(name ? `the parameter ${quote(name)}` : 'that parameter'),
  ],
  [/\(((?:[^()]|\(except nesting\)){1,200}) is only allowed for root@pam/gi, (what) => rootOnly(what)],
  [
    /not available (?:with API token|to API tokens)/gi,
    () => fact('token-refused', 'tokens cannot call this, whatever they hold; sign in as a user'),
  ],
  [/pool '([\w./-]{1,200})' does not exist/gi, (pool) => ({ kind: 'pool', pool, notes: [] })],
  [/missing privileges to access ([\w.-]{1,128}:[^\s"'\\,;)]{1,500})/gi, lackingVolume],
  [/invalid privilege '([^']{1,200})'/gi, invalidPrivilege],
  [
    /missing: ?\[((?: ?[A-Z]\w*(?:\.\w+){1,3}\b,?){1,100}) ?\]/g,
    (list) => ({
      kind: 'wish',
      path: '/',
      allOf: [...new Set(list.split(/[ ,]+/).filter(Boolean))],
      notes: ["This is the client's own check, on /, and not Proxmox's. The calls that it makes may need far less."],
    }),
  ],
];

export function complaintsIn(text: string): Complaint[] {
  const [, path, privileges] = OWN_REFUSAL.exec(text) ?? [];
  if (path && privileges) return [{ kind: 'privilege', path, anyOf: privileges.split('|'), notes: [] }];
  // A client breaks its lines between words, and a terminal anywhere.
  const [plain, joined] = [unwrapped(text, ' '), unwrapped(text, '')];
  const spaced = readingsOf(plain);
  const isSound = spaced.length > 0 && !spaced.some((each) => each.kind === 'privilege' && each.path.includes(' '));
  const rejoined = isSound ? [] : readingsOf(joined);
  const [source, found] = rejoined.length > 0 ? [joined, rejoined] : [plain, spaced];
  const complaints = [...found, ...expressionsIn(plain, found.length === 0)];
  if (complaints.length === 0 && FAILED.test(plain)) throw new PermtreeError('invalid-argument', NO_DETAIL);
  if (found.length > 0 && BARE.test(source))
    complaints.push(fact('denied', `there is a further refusal, and ${NO_DETAIL}`));
  return [...new Map(complaints.map((each) => [JSON.stringify(each), each])).values()];
}

function readingsOf(text: string): Complaint[] {
  return READINGS.flatMap(([pattern, read]) =>
    Array.from(text.matchAll(pattern), ([, ...groups]) => read(...groups.map((group = '') => group)) ?? []).flat(),
  );
}

function fact(reason: Extract<Complaint, { kind: 'fact' }>['reason'], message: string, ...notes: string[]): Complaint {
  return { kind: 'fact', reason, message, notes };
}

function rootOnly(what: string, superuser: string = ROOT): Complaint {
  return fact(
    'root-only',
    `${superuser} only: no ACL can grant this, and no token may call it`,
    `What is reserved is ${what}. No grant and no token helps, not even a token of ${superuser}.`,
    ...WAYS_ROUND.filter(([pattern]) => pattern.test(what)).map(([, instead]) => instead),
  );
}

function lackingVolume(id: string): Complaint | undefined {
  try {
    const [ask] = volume(volumeOf(id));
    return ask && 'check' in ask ? checking(ask.check, [`That is what it takes to use the volume ${id}.`]) : undefined;
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}

/** The host is of a release that lacks it. */
function invalidPrivilege(privilege: string): Complaint {
  const lacking = [proxmox, proxmox8].map(catalogOf).find((catalog) => !catalog.has(privilege));
  if (lacking) return fact('unknown-privilege', `the role has the ${lacking.describeUnknown(privilege)}`);
  return fact('unknown-privilege', `${quote(privilege)} is a privilege of PVE 8 and 9, so the host may be older`);
}

/** The checks in `text`, as the API's documentation shows them. One with a `{name}` in it is an error if `isAlone`. */
function expressionsIn(text: string, isAlone: boolean): Complaint[] {
  const complaints: Complaint[] = [];
  let end = 0;
  for (const { index: start } of text.matchAll(EXPRESSION_START)) {
    if (start < end) continue;
    end = start;
    for (let depth = 0; end < text.length && (end === start || depth > 0); end++)
      depth += Number(text[end] === '[') - Number(text[end] === ']');
    const json = text
      .slice(start, end)
      .replaceAll("'", '"')
      .replace(/\b(\w{1,20}) ?=>/g, '"$1",');
    const hole = /\{[\w-]+\}/.exec(json)?.[0];
    if (!hole) complaints.push(...parsedCheck(json));
    else if (isAlone)
      throw new PermtreeError('invalid-argument', `that check has ${hole} in its path; put the value there`);
  }
  return complaints;
}

function parsedCheck(json: string): Complaint[] {
  try {
    return [checking(JSON.parse(json), [])];
  } catch {
    return [];
  }
}

function checking(check: Expression, notes: readonly string[]): Complaint {
  const [operator, path, privileges, ...options] = check as readonly unknown[];
  const isList = Array.isArray(privileges) && privileges.every((each) => typeof each === 'string');
  const isChoice = isList && privileges.length > 0 && options.join() === (privileges.length > 1 ? 'any,1' : '');
  return operator === 'perm' && typeof path === 'string' && isChoice
    ? { kind: 'privilege', path, anyOf: privileges, notes }
    : { kind: 'check', check, notes };
}
