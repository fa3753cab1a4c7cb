/** `2 users, 1 entry`, from `{ users: 2, tokens: 0, entries: 1 }`. */
export function describeCounts(counts: Readonly<Record<string, number>>): string {
  const singular = (plural: string): string => plural.replace(/ies$/, 'y').replace(/s$/, '');
  const parts = Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([kind, count]) => `${count.toLocaleString('en')} ${count === 1 ? singular(kind) : kind}`);
  return parts.join(', ') || 'nothing';
}
