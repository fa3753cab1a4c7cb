import { formatSeconds } from '../../base/time.js';
import {
  describeAnswer,
  type ExplainedEntry,
  levelsOf,
  type MatchedPolicy,
  NO_ACCESS,
  namePolicy,
  PLAIN_WORDING,
  type Side,
  showPath,
} from '../../core/index.js';
import type { Diagnosis } from '../explain.js';
import type { Fix } from '../fix/fix.js';
import { differenceLines } from './differences.js';
import { columns, indented, labelled } from './layout.js';

/** One entry on the way to a path, or a level that has none. */
interface TraceRow {
  readonly level: string;
  readonly entry?: ExplainedEntry;
  readonly outcome: string;
}

/** The levels down to the path, and then those down to each pool or link. A superuser has none. */
export function traceRows(
  { entries, reason }: Side,
  { path, privilege }: Diagnosis,
  wording = PLAIN_WORDING,
): TraceRow[] {
  if (reason === 'superuser') return [];
  return [...new Set([undefined, ...entries.map(({ through }) => through)])].flatMap((through) =>
    levelsOf(through ?? path).flatMap((level): TraceRow[] => {
      const here = entries.filter((entry) => entry.path === level && entry.through === through);
      // In a system's wording, the levels above an object may exist only in the translation.
      const isReal = wording === PLAIN_WORDING || level === path;
      if (here.length === 0 && through === undefined && isReal) return [{ level, outcome: 'no entry' }];
      const way = through === undefined ? '' : `through ${wording.path(through)}: `;
      return here.map((entry) => ({
        level,
        entry,
        outcome:
          way +
          describeEffect(entry, privilege) +
          (entry.expires ? `; it expires at ${formatSeconds(entry.expires)}` : ''),
      }));
    }),
  );
}

function describeEffect({ effect, hasPrivilege, replacedAt, path, role }: ExplainedEntry, privilege: string): string {
  if (effect === 'decides') {
    return hasPrivilege
      ? `decides, and has ${privilege}`
      : role === NO_ACCESS
        ? 'decides, and cancels everything'
        : `decides, but lacks ${privilege}`;
  }
  const fate = {
    cancelled: `is cancelled by ${NO_ACCESS}`,
    'not-propagated': 'does not propagate',
    replaced:
      replacedAt === path
        ? "a user's own entry replaces their groups'"
        : `is replaced by the deeper entry on ${showPath(replacedAt ?? '')}`,
  }[effect];
  return hasPrivilege ? `has ${privilege}, but ${fate}` : fate;
}

/** Whether a policy applies, and why. */
export function describePolicy(
  { id, effect, applies, unmet, missing }: MatchedPolicy,
  wording = PLAIN_WORDING,
): string {
  const policy = namePolicy(wording, id);
  const why =
    unmet.length > 0
      ? `its condition on ${unmet.join(' and ')} is not met`
      : `the request has no ${missing.join(' or ')}`;
  if (!applies) return `${policy} would ${effect} it, but ${why}`;
  return `${policy} ${effect === 'deny' ? 'denies' : 'allows'} it${missing.length > 0 ? `, because ${why}` : ''}`;
}

/** The title of a token's or its user's part of an explanation. Undefined if there is only the subject's own part. */
export function describeSide(side: Side, { subject, sides }: Diagnosis, wording = PLAIN_WORDING): string | undefined {
  const holds = side.held ? 'holds it' : 'lacks it';
  if (side.subject !== subject)
    return `Its user ${wording.subject(side.subject)}${sides.length > 1 ? '' : ', from whom it is not separated,'} ${holds}`;
  return sides.length > 1 ? `The token itself ${holds}` : undefined;
}

/** Why a denial has no fix. Undefined if it has one, or is no denial. */
export function describeNoFix(
  { allowed, undecided, fix, sides }: Diagnosis,
  wording = PLAIN_WORDING,
): string | undefined {
  if (allowed || undecided || fix || sides.length === 0) return undefined;
  const isDenied = sides.some(({ reason }) => reason === 'policy-denies');
  const isAdded = ({ id, effect, applies }: MatchedPolicy): boolean =>
    applies && effect === 'deny' && wording.policy(id) === undefined;
  if (wording !== PLAIN_WORDING && !sides.some(({ policies }) => policies.some(isAdded))) {
    return 'The system has no single change that would allow it, or none without taking something else away.';
  }
  return isDenied
    ? 'No entry can help while a policy denies it.'
    : 'No new entry can be put on that path, or none without taking something else away.';
}

/** The whole report on a check. */
export function diagnosisLines(diagnosis: Diagnosis, wording = PLAIN_WORDING): string[] {
  return [...reasonLines(diagnosis, wording), ...(diagnosis.fix ? fixLines(diagnosis.fix, wording) : [])];
}

/** The report on a check, without its fix. */
export function reasonLines(diagnosis: Diagnosis, wording = PLAIN_WORDING): string[] {
  const { allowed, undecided = false, message, cause, sides, hints } = diagnosis;
  const traces = sides.flatMap((side) => {
    const trace = traceRows(side, diagnosis, wording);
    const rows = trace.map(({ level, entry, outcome }) => [
      wording.path(level),
      entry ? wording.subject(entry.subject) : '',
      entry ? wording.role(entry.role) : '',
      outcome,
    ]);
    const lines = [...columns(rows), ...side.policies.map((policy) => describePolicy(policy, wording))];
    const title = describeSide(side, diagnosis, wording);
    return title === undefined ? ['', ...indented(lines)] : ['', `  ${title}`, ...indented(lines, '    ')];
  });
  const head = cause === undefined ? message : describeAnswer(wording, { ...diagnosis, allowed: allowed || undecided });
  const noFix = describeNoFix(diagnosis, wording);
  return [
    `${allowed ? 'ALLOWED' : undecided ? 'UNDECIDED' : 'DENIED '} ${head}`,
    ...(cause === undefined ? [] : [`        ${cause}`]),
    ...traces,
    ...hintLines(hints),
    ...(noFix ? ['', noFix] : []),
  ];
}

/** Hints as a paragraph. */
export function hintLines(hints: readonly string[]): string[] {
  return hints.length === 0 ? [] : ['', ...labelled('Note: ', hints)];
}

/** A fix as a paragraph: its commands, its notes and what else it grants. */
export function fixLines({ commands, notes, alsoGrants }: Fix, wording = PLAIN_WORDING): string[] {
  const granted = differenceLines(alsoGrants, wording);
  const others = granted.length === 0 ? ['It grants nothing else.'] : ['It also grants:', ...indented(granted)];
  return ['', ...labelled('Fix:  ', [...commands, ...notes, ...others])];
}
