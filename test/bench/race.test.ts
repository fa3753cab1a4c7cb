import { expect, test } from 'vitest';
import { tableOf } from '../../bench/page.js';
import { type Lane, Race, REPEATS } from '../../bench/race.js';
import { atLeast, atMost, formatRow, verdictOn } from '../../bench/report.js';
import { ratioOf } from '../../bench/spread.js';

/** The lanes state their times, so nothing here is timed. */
function against100(ours: Lane): Promise<Race<'ours' | 'base'>> {
  return Race.run({ ours, base: () => 100 }, 9, 2);
}

test('noise that both sides of a round meet leaves no spread', () => {
  expect(ratioOf([2, 20, 6, 14, 8], [1, 10, 3, 7, 4])).toEqual({ value: 2, spread: [2, 2], rounds: 5 });
});

test('a slow spell that begins in the middle of a round does not move the ratio', () => {
  const [ours, base] = [
    [150, 150, 300, 300, 300],
    [100, 100, 100, 200, 200],
  ];
  expect(ratioOf(ours, base).value).toBe(1.5);
});

test('a clear result is not repeated, and the warm-up does not count', async () => {
  const race = await against100((round) => (round < 0 ? 9000 : 200 + round));
  const [met, missed] = [
    await race.ratio('ours', 'base', atMost(3, 2)),
    await race.ratio('ours', 'base', atMost(1.5, 1)),
  ];
  expect([verdictOn(met, 'required'), verdictOn(missed, 'required')]).toEqual(['met', 'missed']);
  expect(missed).toMatchObject({ value: 2.04, rounds: 9 });
});

test('a near miss is repeated until it is clear, and its first rounds still count', async () => {
  const race = await against100((round) => (round < 5 ? 310 : 250));
  expect(race.of('ours')).toBe(310);
  const result = await race.ratio('ours', 'base', atMost(3, 2));
  expect(verdictOn(result, 'required')).toBe('met');
  expect([18, 36]).toContain(result.rounds);
});

test('a ratio that stays on its bar stops at the bound, and says that it is unclear', async () => {
  const race = await against100((round) => (round % 2 ? 100 : 80));
  const result = await race.ratio('ours', 'base', atLeast(90, 97), '%');
  expect(result.rounds).toBe(9 * REPEATS.times);
  expect(formatRow({ ...result, measure: 'route', detail: '' })).toContain('80 to 100 in 144 rounds | ≥ 90%: unclear');
});

test('a single reading is judged by its value', () => {
  const reading = { value: 500, unit: ' bytes', bars: atMost(1000, 400) } as const;
  expect([verdictOn(reading, 'required'), verdictOn(reading, 'target')]).toEqual(['met', 'missed']);
});

test("on the page a measure's estates share a line, each with its own spread and verdict", () => {
  const row = (size, value, spread, more) => ({
    ...{ measure: `A check (${size})`, value, spread, unit: '×', bars: atMost(3, 1.5), detail: '' },
    ...more,
  });
  const rows = [row('small', 2, [1.9, 2.5]), row('medium', 1, [0.75, 1.1]), row('large', 9, [9, 9], { isAside: true })];
  expect(tableOf(rows).split('\n').slice(2)).toEqual(['| A check (small / medium) | 2× / 1× | ±25% / ±25% |']);
});
