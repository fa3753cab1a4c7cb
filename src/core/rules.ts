import { LIMITS } from '../base/limits.js';
import { isPrintableAscii } from '../base/quote.js';
import type { User } from './config.js';
import type { DeclaredPaths } from './declared-paths.js';
import { EVERYONE, type NameKind, poolPath } from './names.js';
import type { NumberedPaths } from './numbered-paths.js';
import { ANY_PATHS, type PathSyntax, pathProblem } from './path.js';

/** What a model accepts, beyond what every model does. A `...Problem` is the cause of a refusal, or undefined. */
export interface Rules {
  readonly paths: PathSyntax;
  /** `paths`, if the model declares them. */
  readonly declared?: DeclaredPaths;
  /** `paths`, if some of the model's ids are numbers. */
  readonly numbered?: NumberedPaths;
  /** Checks any name, whether it comes from a stored config or from a change. */
  nameProblem(kind: NameKind, name: string): string | undefined;
  /** A further check of a name that a change brings in. */
  newNameProblem(kind: NameKind, name: string): string | undefined;
  /** Why a new name that is accepted may still cause trouble. */
  newNameWarning(kind: NameKind, name: string): string | undefined;
  /** Checks the normal path of an entry that a change brings in. */
  newPathProblem(path: string): string | undefined;
  /** The path that one with such a problem is most likely a misspelling of. */
  likelyPath(path: string): string | undefined;
  /** The fixed words that the model knows below the normal `parent`, such as `zones` below `/sdn`. */
  fixedChildren?(parent: string): string[];
  /** Whether nothing is ever checked below the normal `path`. */
  isLeaf(path: string): boolean;
  /** Whether `privilege` is ever checked on the normal `path`, below it, or on what is linked to it. */
  matters(privilege: string, path: string): boolean;
  /** The privileges that pass a `perm-modify` test on the normal `path`, besides `Permissions.Modify`. */
  grantSubstitutes(path: string): readonly string[];
  /** The path of the object that a pool stands for. */
  objectOfPool(id: string): string;
  userProblem(user: User): string | undefined;
  poolMemberProblem(path: string): string | undefined;
  /** Whether the object at `path` may be in one pool only. */
  inOnePoolOnly(path: string): boolean;
  readonly nestedGroups: boolean;
  /** Whether entries may name `*`. */
  readonly everyone: boolean;
  /** Whether there are links other than pools. */
  readonly links: boolean;
  /** Whether a listing without a context has the privileges of a caller who is disabled or expired, as `pveum`'s has. */
  readonly listsInactive: boolean;
  /** Paths that `effectivePermissions` always covers. */
  readonly listedPaths: readonly string[];
  /** Paths whose children are numbers, so that a parameter must spell them in one way only. */
  readonly numberedParents: readonly string[];
  /** Paths whose children's names may hold slashes, and so a parameter there may too. */
  readonly nestingParents: readonly string[];
  /** Advice about privileges that the model no longer has. */
  readonly retiredPrivileges: ReadonlyMap<string, string>;
  /** Advice about privileges that only a later release of the model has. */
  readonly laterPrivileges: ReadonlyMap<string, string>;
}

const noProblem = (): undefined => undefined;

/** The rules of a model that states none. */
export const OPEN_RULES: Rules = {
  paths: ANY_PATHS,
  nameProblem: noProblem,
  // `!` would make a user look like someone's token.
  newNameProblem: (kind, name) => (kind === 'user' && name.includes('!') ? "it may not hold '!'" : undefined),
  newNameWarning: noProblem,
  newPathProblem: noProblem,
  likelyPath: noProblem,
  isLeaf: () => false,
  matters: () => true,
  grantSubstitutes: () => [],
  objectOfPool: poolPath,
  userProblem: noProblem,
  poolMemberProblem: noProblem,
  inOnePoolOnly: () => false,
  nestedGroups: true,
  everyone: true,
  links: true,
  listsInactive: false,
  listedPaths: ['/'],
  numberedParents: [],
  nestingParents: ['/pool'],
  retiredPrivileges: new Map(),
  laterPrivileges: new Map(),
};

/** `rules`, for a model that declares its paths. */
export function withDeclaredPaths(rules: Rules, declared: DeclaredPaths): Rules {
  return {
    ...rules,
    paths: declared,
    declared,
    newPathProblem: (path) => declared.problem(path),
    isLeaf: (path) => declared.isLeaf(path),
    nestingParents: [],
  };
}

/** Why `name` cannot be stored under `rules`. */
export function nameProblem(rules: Rules, kind: NameKind, name: string): string | undefined {
  if (name === '') return 'it is empty';
  if (name.length > LIMITS.nameLength) return `it is longer than ${LIMITS.nameLength} characters`;
  return rules.nameProblem(kind, name) ?? ambiguity(kind, name);
}

function ambiguity(kind: NameKind, name: string): string | undefined {
  if (!isPrintableAscii(name) && /[\p{Cc}\p{Cs}]/u.test(name))
    return 'it holds a control character or half a surrogate pair';
  if (kind === 'token') return /^.+![^!]+$/su.test(name) ? undefined : 'expected USER!NAME';
  if (kind === 'pool') return /^\/|\/\/|\/$/.test(name) ? 'it has an empty segment' : pathProblem(`/pool/${name}`);
  if (kind === 'group' && name.startsWith('@')) return "a group's own name is written without the '@'";
  return kind === 'user' && (name.startsWith('@') || name === EVERYONE) ? 'it would be read as a group' : undefined;
}
