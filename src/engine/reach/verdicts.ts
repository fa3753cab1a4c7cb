// One caller's answer for a whole region of paths. The kernel says what entries give there. What a policy says of only a
// part of the region, or in only some contexts, is left open, as a term.

import { fitsWildcard } from '../../base/glob.js';
import { append } from '../../base/multimap.js';
import type { Sieve } from '../../scope/scope.js';
import { userOfToken } from '../names.js';
import { levelsOf, segmentsOf } from '../path.js';
import type { CompiledPolicy } from '../policies/compile.js';
import { isGranted } from '../policies/decide.js';
import { decidingRoles } from '../policies/match.js';
import { anchorOf, fitsPattern, type PathPattern, type Pattern } from '../policies/patterns.js';
import { headOf } from '../policies/regex.js';
import type { State } from '../state/state.js';

/** A landmark itself, or all below it that no deeper landmark covers. */
export interface Region {
  readonly path: string;
  readonly isBelow: boolean;
}

/** That a policy applies: that a path fits its `pattern`, if it has one here, and that its conditions hold. */
export interface Term {
  readonly policy: CompiledPolicy;
  readonly pattern: Pattern | undefined;
}

export type Verdict = boolean | Sieve<Term>;

/** Whether a policy's conditions hold. Undefined leaves that open. */
export type Assumption = (policy: CompiledPolicy) => boolean | undefined;

interface Rule {
  readonly policy: CompiledPolicy;
  readonly pattern: PathPattern;
  /** Whether it concerns the caller only where they have one of its roles. */
  readonly isByRole: boolean;
  readonly isOpen: boolean;
}

/** A user, or a token by itself. An unseparated token needs no grant of its own, but a policy may deny it. */
interface Side {
  readonly name: string;
  readonly needsGrant: boolean;
  readonly rulesByAnchor: ReadonlyMap<string, readonly Rule[]>;
}

/** Good until the config changes. It leaves out whether the caller, who must exist, is disabled or expired. */
export class Verdicts {
  readonly #state: State;
  readonly #sides: readonly Side[];

  constructor(state: State, name: string, assume: Assumption) {
    this.#state = state;
    const token = state.tokens.get(name);
    const side = (each: string, needsGrant: boolean): Side => ({
      name: each,
      needsGrant,
      rulesByAnchor: rulesOf(state, each, assume),
    });
    this.#sides = token ? [side(userOfToken(name), true), side(name, token.privsep !== false)] : [side(name, true)];
  }

  /** Where the policies' paths begin. */
  get anchors(): string[] {
    return this.#sides.flatMap(({ rulesByAnchor }) => [...rulesByAnchor.keys()]);
  }

  in(region: Region, privilege: string): Verdict {
    const state = this.#state;
    const position = region.isBelow ? state.kernel.below(region.path) : state.kernel.nearest(region.path);
    const within: Term[][] = [];
    const except: Term[] = [];
    for (const side of this.#sides) {
      const isHeld = !side.needsGrant || isGranted(state, side.name, position, state.catalog.slotOf(privilege));
      if (side.rulesByAnchor.size === 0) {
        if (isHeld) continue;
        return false;
      }
      let roles: string[] | undefined;
      const rolesHere = (): string[] => (roles ??= decidingRoles(state, side.name, sampleOf(region)));
      const terms = (effect: string): Term[] | true => termsIn(side, region, privilege, effect, rolesHere);

      if (!isHeld) {
        const allows = terms('allow');
        if (allows !== true && allows.length === 0) return false;
        if (rolesHere().some((role) => state.cancels(role))) return false;
        if (allows !== true) within.push(allows);
      }
      const denies = terms('deny');
      if (denies === true) return false;
      except.push(...denies);
    }
    return within.length + except.length === 0 || { within, except };
  }
}

/** No path holds a `*`, so this one stands for those that the config does not name. */
function sampleOf({ path, isBelow }: Region): string {
  return isBelow ? `${path === '/' ? '' : path}/*` : path;
}

function rulesOf({ policies }: State, name: string, assume: Assumption): Map<string, Rule[]> {
  const rules = new Map<string, Rule[]>();
  const seen = new Set<CompiledPolicy>();
  // The shelf of the policies that name roles comes last.
  for (const shelf of policies.any ? policies.shelvesOf(name) : []) {
    for (const policy of shelf.all()) {
      if (seen.has(policy)) continue;
      seen.add(policy);
      const holds = assume(policy);
      const [isByRole, isOpen] = [shelf.isByRole, holds === undefined];
      for (const pattern of holds === false ? [] : policy.paths) {
        append(rules, anchorOf(pattern), { policy, pattern, isByRole, isOpen });
      }
    }
  }
  return rules;
}

/** The side's policies of one `effect` that may apply in the region; true if one applies all over it. */
function termsIn(side: Side, region: Region, privilege: string, effect: string, roles: () => string[]): Term[] | true {
  const terms: Term[] = [];
  for (const level of levelsOf(region.path)) {
    for (const { policy, pattern, isByRole, isOpen } of side.rulesByAnchor.get(level) ?? []) {
      if (policy.source.effect !== effect || !policy.privileges.has(privilege)) continue;
      const fit = region.isBelow ? fitBelow(pattern, region.path) : fitsPattern(pattern, region.path);
      if (fit === false || (isByRole && !roles().some((role) => policy.source.roles?.includes(role)))) continue;
      if (fit === true && !isOpen) return true;
      terms.push({ policy, pattern: fit === true ? undefined : (pattern as Pattern) });
    }
  }
  return terms;
}

/** Whether all paths below `path` fit, or none. Undefined if some may. */
export function fitBelow(pattern: PathPattern, path: string): boolean | undefined {
  if (typeof pattern === 'string') return false;
  if (!pattern.glob) {
    const [head, start] = [headOf(pattern.regex ?? ''), path === '/' ? path : `${path}/`];
    return head.startsWith(start) || start.startsWith(head) ? undefined : false;
  }
  const tails = tailsBelow(pattern.glob, path);
  const takesAll = (tail: readonly string[]): boolean =>
    tail.includes('**') && ['', '*'].includes(tail.filter((part) => part !== '**').join('/'));
  return tails.length > 0 && (tails.some(takesAll) || undefined);
}

/** What may be left of `glob` for the segments below `path`. */
export function tailsBelow(glob: readonly string[], path: string): (readonly string[])[] {
  const skipping = (places: Set<number>): Set<number> => {
    for (const place of places) if (glob[place] === '**') places.add(place + 1);
    return places;
  };
  let places = skipping(new Set([0]));
  for (const segment of segmentsOf(path)) {
    const next = [...places].flatMap((place) => {
      const part = glob[place];
      return part === '**' ? place : part !== undefined && fitsWildcard(part, segment) ? place + 1 : [];
    });
    places = skipping(new Set(next));
  }
  return [...places].flatMap((place) => (place < glob.length ? [glob.slice(place)] : []));
}
