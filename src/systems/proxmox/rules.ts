// The names and paths that Proxmox VE accepts.

import { nearMiss } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import {
  type NameKind,
  NumberedPaths,
  poolPath,
  type Rules,
  segmentsOf,
  type User,
  userOfToken,
} from '../../core/index.js';
import { PVE_8, PVE_9 } from './catalog.js';

export const ROOT = 'root@pam';

const ALPHABET = 'A-Z a-z 0-9 . _ -';
const ID = /^[\w.-]+$/;
const LETTER_FIRST_ID = /^[A-Za-z][\w.-]+$/;
const USER_NAME = /^[^\s:/]+@[A-Za-z][\w.-]+$/;
const MOST_USER_CHARACTERS = 64;
const MOST_POOL_LEVELS = 3;

/** The forms of the paths that may get a new entry. Each prefix of a form may too. */
const KNOWN_PATHS = [
  '/access/groups/NAME',
  '/access/realm/NAME',
  '/mapping/TYPE/NAME',
  '/nodes/NAME',
  '/pool/NAME/NAME/NAME',
  '/sdn/controllers/NAME',
  '/sdn/dns/NAME',
  '/sdn/fabrics/NAME',
  '/sdn/ipams/NAME',
  '/sdn/prefix-lists/NAME',
  '/sdn/route-maps/NAME',
  '/sdn/zones/ZONE/VNET/VLAN',
  '/storage/NAME',
  '/vms/VMID',
].map(segmentsOf);

const NUMBERS: Readonly<Record<string, { pattern: RegExp; rule: string }>> = {
  VMID: { pattern: /^[1-9]\d{2,}$/, rule: 'a VM id is a number from 100, without leading zeros' },
  VLAN: { pattern: /^[1-9]\d{0,3}$/, rule: 'a VLAN is a number from 1 to 9999' },
};

/** All the forms at once, since the server asks for each decision. The slow walk below only finds the cause. */
const KNOWN_PATH = new RegExp(`^(?:${KNOWN_PATHS.map((form) => form.reduceRight(nested, '')).join('|')})$`);

const LEAF = new RegExp(
  `^(?:${KNOWN_PATHS.map((form) => form.map((part) => `/${isPlaceholder(part) ? '[^/]+' : part}`).join('')).join('|')})$`,
);

/** The families of privileges that are checked below each first segment. Permissions.Modify is checked everywhere. */
const FAMILIES: ReadonlyMap<string, readonly string[]> = new Map([
  ['access', ['Group', 'Realm', 'Sys', 'User']],
  ['mapping', ['Mapping']],
  ['nodes', ['Sys']],
  ['pool', ['Datastore', 'Pool', 'VM']],
  ['sdn', ['SDN']],
  ['storage', ['Datastore']],
  ['vms', ['VM']],
]);

/** Below these paths, whoever may create the objects may also hand out rights on them. */
const GRANT_SUBSTITUTES = Object.entries({
  '/vms/': 'VM.Allocate',
  '/storage/': 'Datastore.Allocate',
  '/pool/': 'Pool.Allocate',
});

const PATHS = new NumberedPaths(
  ['/vms', '/sdn/zones/*/*'],
  'no guest or VLAN has that id: a VM id is a number from 100, and a VLAN one from 1, without leading zeros',
);

export const PROXMOX_RULES: Rules = {
  paths: PATHS,
  numbered: PATHS,
  nameProblem,
  newNameProblem,
  newNameWarning,
  newPathProblem,
  likelyPath,
  fixedChildren,
  isLeaf: (path) => LEAF.test(path),
  matters,
  grantSubstitutes: (path) => GRANT_SUBSTITUTES.flatMap(([parent, name]) => (path.startsWith(parent) ? name : [])),
  objectOfPool: poolPath,
  userProblem,
  poolMemberProblem: (path) =>
    /^\/(?:vms\/\d+|storage\/[\w.-]+)$/.test(path) ? undefined : 'a pool holds only /vms/VMID and /storage/NAME',
  inOnePoolOnly: (path) => path.startsWith('/vms/'),
  nestedGroups: false,
  everyone: false,
  links: false,
  listsInactive: true,
  listedPaths: ['/', '/access', '/access/groups', '/nodes', '/pool', '/sdn', '/storage', '/vms'],
  numberedParents: ['/vms'],
  nestingParents: ['/pool'],
  retiredPrivileges: new Map([
    [
      'VM.Monitor',
      'PVE 9 removed it, and has VM.GuestAgent.* for the guest agent and Sys.Audit for the QEMU monitor in its place; for PVE 8, read the config or create the store with --pve 8',
    ],
  ]),
  laterPrivileges: new Map(
    PVE_9.privileges
      .filter((privilege) => !PVE_8.privileges.some((each) => each === privilege))
      .map((privilege) => [privilege, 'it is a PVE 9 privilege, which PVE 8 lacks']),
  ),
};

function nameProblem(kind: NameKind, name: string): string | undefined {
  switch (kind) {
    case 'user':
      if (!USER_NAME.test(name)) return "expected NAME@REALM, without white space, ':' or '/'";
      if (name.length <= MOST_USER_CHARACTERS || [...name].length <= MOST_USER_CHARACTERS) return undefined;
      return `it is longer than ${MOST_USER_CHARACTERS} characters`;
    case 'token': {
      const user = userOfToken(name);
      if (user === '' || nameProblem('user', user) !== undefined) return 'expected NAME@REALM!TOKEN';
      if (LETTER_FIRST_ID.test(name.slice(user.length + 1))) return undefined;
      return `a token's name is a letter and then one or more of ${ALPHABET}`;
    }
    case 'pool':
      if (name.split('/').length > MOST_POOL_LEVELS) return `pools nest at most ${MOST_POOL_LEVELS} deep`;
      return /^[\w./-]+$/.test(name) ? undefined : `use only ${ALPHABET}, and '/' between levels`;
    case 'policy':
      return undefined;
    default:
      return ID.test(name) ? undefined : `use only ${ALPHABET}`;
  }
}

function newNameProblem(kind: NameKind, name: string): string | undefined {
  if (kind === 'user' && /[,;!]/.test(name)) return "',', ';' and '!' would be misread in user.cfg";
  return kind === 'pool' && !/^[A-Za-z]/.test(name) ? 'it must start with a letter' : undefined;
}

function newNameWarning(kind: NameKind, name: string): string | undefined {
  if (kind !== 'role' || !/^PVE/i.test(name)) return undefined;
  return `Proxmox VE 9 keeps names that start with PVE for its own roles, and would refuse ${quote(name)}`;
}

function fixedChildren(parent: string): string[] {
  const above = segmentsOf(parent);
  const forms = KNOWN_PATHS.filter((form) => above.every((segment, depth) => form[depth] === segment));
  return [...new Set(forms.flatMap((form) => form[above.length] ?? []))].filter((part) => !isPlaceholder(part));
}

function matters(privilege: string, path: string): boolean {
  const families = FAMILIES.get(path.split('/', 2)[1] ?? '');
  return !families || privilege === 'Permissions.Modify' || families.includes(privilege.split('.', 1)[0] ?? '');
}

function nested(below: string, part: string): string {
  const pattern = NUMBERS[part]?.pattern.source.slice(1, -1) ?? (isPlaceholder(part) ? '[^/]+' : part);
  return `(?:/${pattern}${below})?`;
}

function isPlaceholder(part: string): boolean {
  return /^[A-Z]+$/.test(part);
}

function newPathProblem(path: string): string | undefined {
  if (KNOWN_PATH.test(path)) return undefined;
  const segments = segmentsOf(path);
  let forms = KNOWN_PATHS;
  for (const [depth, segment] of segments.entries()) {
    const parts = [...new Set(forms.flatMap((form) => form[depth] ?? []))];
    const part = parts.find((each) => each === segment || isPlaceholder(each));
    if (part === undefined) return unknownSegment(segments, depth, parts);
    const number = NUMBERS[part];
    if (number && !number.pattern.test(segment)) return number.rule;
    forms = forms.filter((form) => form[depth] === part);
  }
  return undefined;
}

/** The known path that an unknown one is most likely a misspelling of. */
function likelyPath(path: string): string | undefined {
  const segments = segmentsOf(path);
  const respelt = segments.flatMap((segment, depth) => {
    const meant = nearMiss(
      segment,
      KNOWN_PATHS.flatMap((form) => form[depth] ?? []).filter((part) => !isPlaceholder(part)),
    );
    return meant === undefined ? [] : `/${segments.with(depth, meant).join('/')}`;
  });
  return respelt.find((each) => KNOWN_PATH.test(each));
}

function unknownSegment(segments: readonly string[], depth: number, parts: readonly string[]): string {
  const parent = `/${segments.slice(0, depth).join('/')}`;
  if (parts.length === 0) return `Proxmox checks nothing below ${parent}`;
  const meant = nearMiss(segments[depth] ?? '', parts);
  if (meant === undefined) return `below ${parent}, Proxmox knows only ${parts.join(', ')}`;
  return `Proxmox has no such path; did you mean ${quote(`/${segments.with(depth, meant).join('/')}`)}?`;
}

/** These two fields have no escapes in user.cfg, and are trimmed when it is read. */
function userProblem({ email = '', keys = '' }: User): string | undefined {
  const unwritable = /[:\r\n]|^[ \t\v\f]|[ \t\v\f]$/;
  const field = unwritable.test(email) ? 'email' : unwritable.test(keys) ? 'keys' : undefined;
  return field && `'${field}' may not hold ':' or a line break, nor start or end with white space`;
}
