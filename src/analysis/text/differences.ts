import type { Difference, Place } from '../compare/comparison.js';
import { indented, labelled, wrapped } from './layout.js';

export function describePlace({ path, scope, except }: Place): string {
  const where = scope === 'path' ? path : scope === 'tree' ? `${path} and below` : `all below ${path}`;
  return except.length === 0 ? where : `${where} (except ${except.join(', ')})`;
}

/** Each set of subjects is named once, above all that it gains and loses. */
export function differenceLines(differences: readonly Difference[]): string[] {
  return differences.flatMap(({ subjects, gains, loses, places }, at) => {
    const isNew = subjects.join('\n') !== differences[at - 1]?.subjects.join('\n');
    const body = [
      ...labelled('on ', wrapped(places.map(describePlace))),
      ...labelled('  gains ', wrapped(gains)),
      ...labelled('  loses ', wrapped(loses)),
    ];
    return [...(isNew ? wrapped(subjects) : []), ...indented(body)];
  });
}
