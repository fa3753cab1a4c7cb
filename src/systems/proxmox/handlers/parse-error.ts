// Parses the refusals that Proxmox and its clients print, to find the cause that each names.

import { PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { uniqueBy } from '../../../base/unique.js';
import { catalogOf, type Expression } from '../../../core/index.js';
import type { RefusalCause } from '../../../system-api/refusal-cause.js';
import { proxmox, proxmox8 } from '../model.js';
import { ROOT } from '../rules.js';
import { needsVolume, WORKAROUNDS } from './checks.js';
import { normalizeErrorText } from './normalize-error.js';
import { MalformedValue } from './values.js';
import { parseVolume } from './volumes.js';

type ErrorPattern = readonly [pattern: RegExp, read: (...groups: string[]) => RefusalCause | undefined];

const FAILED = /Permission check failed/i;
/** A refusal with no details in brackets after it, or one that is cut off inside the brackets. */
const BARE = /Permission check failed(?! ?\([^)]{0,1200}\))/i;
/** A refusal with a quoted segment, which only an application's paths have. Its backslashes are literal. */
const OWN_REFUSAL = /^Permission check failed \((\/[^"]*".*), ([^\s,]+)\)$/s;
const EXPRESSION_START = /\[ ?["'](?:and|or|perm|perm-modify)["'] ?,/g;

const NO_DETAIL = `that refusal names no cause. Proxmox gives it where a check has alternatives: to create, restore or clone \
a guest (VM.Allocate on the new id or on its pool), to download to a storage, and for users and their tokens. So ask \
\`explain-call\` about the call, with its parameters: explain-call SUBJECT POST /nodes/NODE/qemu vmid=ID pool=POOL`;

/** The workaround to offer, by what the refusal mentions. */
const WORKAROUND_PATTERNS: readonly (readonly [RegExp, string])[] = [
  [/'(?:usb|hostpci)\d+'/, WORKAROUNDS.device],
  [/'serial\d+'/, WORKAROUNDS.serial],
  [/filesystem paths/, WORKAROUNDS.path],
  [/mount point/, WORKAROUNDS.bind],
  [/feature flags/, WORKAROUNDS.features],
];

const ERROR_PATTERNS: readonly ErrorPattern[] = [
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
    () => unfixable('token-refused', 'tokens cannot call this, whatever they hold; sign in as a user'),
  ],
  [/pool '([\w./-]{1,200})' does not exist/gi, (pool) => ({ kind: 'pool', pool, notes: [] })],
  [/missing privileges to access ([\w.-]{1,128}:[^\s"'\\,;)]{1,500})/gi, missingVolumeAccess],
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

/** The distinct causes that `text` names. Throws if it is a refusal that names none. */
export function parseErrorText(text: string): RefusalCause[] {
  const [, path, privileges] = OWN_REFUSAL.exec(text) ?? [];
  if (path && privileges) return [{ kind: 'privilege', path, anyOf: privileges.split('|'), notes: [] }];
  // A client wraps lines between words, and a terminal anywhere, so both ways of joining lines are tried.
  const [plain, joined] = [normalizeErrorText(text, ' '), normalizeErrorText(text, '')];
  const spaced = matchPatterns(plain);
  const isSound = spaced.length > 0 && !spaced.some((each) => each.kind === 'privilege' && each.path.includes(' '));
  const rejoined = isSound ? [] : matchPatterns(joined);
  const [source, found] = rejoined.length > 0 ? [joined, rejoined] : [plain, spaced];
  const causes = [...found, ...findExpressions(plain, found.length === 0)];
  if (causes.length === 0 && FAILED.test(plain)) throw new PermtreeError('invalid-argument', NO_DETAIL);
  if (found.length > 0 && BARE.test(source))
    causes.push(unfixable('denied', `there is a further refusal, and ${NO_DETAIL}`));
  return uniqueBy(causes, JSON.stringify);
}

function matchPatterns(text: string): RefusalCause[] {
  return ERROR_PATTERNS.flatMap(([pattern, read]) =>
    Array.from(text.matchAll(pattern), ([, ...groups]) => read(...groups.map((group = '') => group)) ?? []).flat(),
  );
}

function unfixable(
  reason: Extract<RefusalCause, { kind: 'fact' }>['reason'],
  message: string,
  ...notes: string[]
): RefusalCause {
  return { kind: 'fact', reason, message, notes };
}

function rootOnly(what: string, superuser: string = ROOT): RefusalCause {
  return unfixable(
    'root-only',
    `${superuser} only: no ACL can grant this, and no token may call it`,
    `What is reserved is ${what}. No grant and no token helps, not even a token of ${superuser}.`,
    ...WORKAROUND_PATTERNS.filter(([pattern]) => pattern.test(what)).map(([, instead]) => instead),
  );
}

function missingVolumeAccess(id: string): RefusalCause | undefined {
  try {
    const [required] = needsVolume(parseVolume(id));
    return required && 'check' in required
      ? failedCheck(required.check, [`That is what it takes to use the volume ${id}.`])
      : undefined;
  } catch (error) {
    if (error instanceof MalformedValue) return undefined;
    throw error;
  }
}

/** The host runs a release that lacks `privilege`. */
function invalidPrivilege(privilege: string): RefusalCause {
  const lacking = [proxmox, proxmox8].map(catalogOf).find((catalog) => !catalog.has(privilege));
  if (lacking) return unfixable('unknown-privilege', `the role has the ${lacking.describeUnknown(privilege)}`);
  return unfixable('unknown-privilege', `${quote(privilege)} is a privilege of PVE 8 and 9, so the host may be older`);
}

/** The expressions in `text`, as the API's documentation shows them. With `isAlone`, one that has a `{name}` throws. */
function findExpressions(text: string, isAlone: boolean): RefusalCause[] {
  const causes: RefusalCause[] = [];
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
    if (!hole) causes.push(...parseCheck(json));
    else if (isAlone)
      throw new PermtreeError('invalid-argument', `that check has ${hole} in its path; put the value there`);
  }
  return causes;
}

function parseCheck(json: string): RefusalCause[] {
  try {
    return [failedCheck(JSON.parse(json), [])];
  } catch {
    return [];
  }
}

function failedCheck(check: Expression, notes: readonly string[]): RefusalCause {
  const [operator, path, privileges, ...options] = check as readonly unknown[];
  const isList = Array.isArray(privileges) && privileges.every((each) => typeof each === 'string');
  const isChoice = isList && privileges.length > 0 && options.join() === (privileges.length > 1 ? 'any,1' : '');
  return operator === 'perm' && typeof path === 'string' && isChoice
    ? { kind: 'privilege', path, anyOf: privileges, notes }
    : { kind: 'check', check, notes };
}
