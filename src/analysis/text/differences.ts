import { quote } from '../../base/quote.js';
import { formatSeconds } from '../../base/time.js';
import { describeEntry, PLAIN_WORDING, type Wording } from '../../core/index.js';
import type { Difference } from '../compare/comparison.js';
import type { Region } from '../compare/regions.js';
import type { Diff } from '../diff.js';
import { indented, labelled, wrapped } from './layout.js';

/** A path or subtree in words, with its exceptions. */
export function describePlace({ path, scope, except }: Region, wording = PLAIN_WORDING): string {
  const place = wording.path(path);
  const where = scope === 'path' ? place : scope === 'tree' ? `${place} and below` : `all below ${place}`;
  return except.length === 0 ? where : `${where} (except ${except.map(wording.path).join(', ')})`;
}

/** `differences` without the privileges that exist only in a system's translation. */
export function visibleDifferences(differences: readonly Difference[], { isShown }: Wording): Difference[] {
  return differences
    .map((each) => ({ ...each, gains: each.gains.filter(isShown), loses: each.loses.filter(isShown) }))
    .filter(({ gains, loses }) => gains.length + loses.length > 0);
}

/** Each set of subjects on one line, with its gains and losses below. */
export function differenceLines(given: readonly Difference[], wording = PLAIN_WORDING): string[] {
  const differences = visibleDifferences(given, wording);
  return differences.flatMap(({ subjects, gains, loses, places }, at) => {
    const isNew = subjects.join('\n') !== differences[at - 1]?.subjects.join('\n');
    const body = [
      ...labelled('on ', wrapped(places.map((place) => describePlace(place, wording)))),
      ...labelled('  gains ', wrapped(gains)),
      ...labelled('  loses ', wrapped(loses)),
    ];
    return [...(isNew ? wrapped(subjects.map(wording.subject)) : []), ...indented(body)];
  });
}

/** How long an entry lasts, on one side of a diff. */
export function describeExpiry(expires: number | undefined): string {
  return expires === undefined ? 'not there' : expires === 0 ? 'for good' : `until ${formatSeconds(expires)}`;
}

/** The differences, followed by the changes that they cannot show: expiries, declared paths and policies. */
export function diffLines(
  { differences, policies, expiries = [], eventually, paths }: Diff,
  wording = PLAIN_WORDING,
): string[] {
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [title, ...indented(lines)] : [];
  const later =
    eventually && (eventually.length > 0 ? differenceLines(eventually, wording) : ['nobody gains or loses anything']);
  const caveat = `Policies that differ, and may matter in other contexts or on paths that no config names: ${policies.map((id) => wording.policy(id) ?? quote(id)).join(', ')}`;
  return [
    ...differenceLines(differences, wording),
    ...section(
      'Entries whose expiry differs:',
      expiries.map(
        ({ before, after, ...entry }) =>
          `${describeEntry(wording, entry)}: was ${describeExpiry(before)}, is ${describeExpiry(after)}`,
      ),
    ),
    ...section('Once every entry that expires has:', later ?? []),
    ...section('Paths that only one of the models declares:', paths ?? []),
    ...(policies.length > 0 ? [caveat] : []),
  ];
}
