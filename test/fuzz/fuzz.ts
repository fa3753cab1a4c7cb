// Seeded damage to well-formed samples. A failure prints the seed, and the input shrunk to its fewest edits.

import { runInThisContext } from 'node:vm';
import fc from 'fast-check';
import { afterEach, expect } from 'vitest';
import { PermtreeError } from '../../src/index.js';

const isLong = process.env.PERMTREE_FUZZ === 'long';
const seed = Number(process.env.PERMTREE_SEED ?? (isLong ? Date.now() % 2 ** 31 : 2026));
const HANG_MS = 20_000;

/** U+012F and U+FF2F have the low byte of `/`, U+0130 to U+0139 those of the digits.  */
const HOSTILE = [
  ...['__proto__', 'constructor', 'toString', '\0', '\ud800', '\udc00', '😀', '\ufeff', '\u2028', '\u00a0', '\u202e'],
  ...['\u012f', '\uff2f', '\u0130', '\u0131', '\u0139', '\u0661', '\uff11', '\u017f', '\u212a', '\xaf', '\x7f', '\x1b'],
  ...['..', '/../', '//', '%2F', '%00', '%', '%ff', '-1', '1e2', '0x64', '4294967396', '9007199254740993', '\r\n'],
  ...'/.0179 \t\r\n:,;!@#*+-=&?{}[]()"\'\\$',
];

/** Each turns a character into one that careless code takes for it. */
const DISGUISES = [
  ...[0x80, 0x100, 0xd800, 0xfee0].map((offset) => (letter) => String.fromCharCode(letter.charCodeAt(0) + offset)),
  (letter) => ({ i: '\u0131', s: '\u017f', k: '\u212a' })[letter.toLowerCase()] ?? letter,
];

/** `samples`, with pieces cut, copied, disguised, or replaced by hostile text and the format's own `words`, some of it repeated. */
export function damaged(samples, words = [], mostEdits = 4) {
  const share = fc.noBias(fc.nat(9999));
  const edit = fc.record({
    at: share,
    cut: fc.constantFrom(0, 0, 0, 1, 1, 2, 5, 20),
    text: fc.noBias(
      fc.oneof(fc.constantFrom(...HOSTILE), fc.constantFrom('', ...words), share, fc.constantFrom(...DISGUISES)),
    ),
    // A long run of one piece finds the regular expressions that backtrack.
    times: fc.noBias(fc.oneof({ weight: 100, arbitrary: fc.constant(1) }, fc.constantFrom(2, 33, 1025, 100_000))),
  });
  const apply = (input, { at, cut, text, times }) => {
    const place = (part) => Math.floor((part / 10_000) * (input.length + 1));
    if (typeof text === 'function') return input.slice(0, place(at)) + input.slice(place(at)).replace(/./, text);
    const piece = typeof text === 'number' ? input.slice(place(text), place(text) + 1 + (text % 12)) : text;
    return input.slice(0, place(at)) + piece.repeat(times) + input.slice(place(at) + cut);
  };
  return fc
    .tuple(fc.noBias(fc.constantFrom(...samples)), fc.array(edit, { maxLength: mostEdits }))
    .map(([sample, edits]) => edits.reduce(apply, sample));
}

/** What `step` returns, or undefined if it throws one of our errors. Any other error fails the test. */
export function orRefused(step) {
  try {
    return step();
  } catch (error) {
    return ifOurs(error);
  }
}

export function ifOurs(error) {
  if (!(error instanceof PermtreeError)) throw error;
  expect(error.message).not.toMatch(/[\p{Cc}\p{Cs}]/u);
  return undefined;
}

/**
 * Runs `check` on `runs` inputs, or on thirty times as many under `npm run fuzz`. It returns whether the input was
 * accepted, since a fuzzer that sees only one outcome tests little.
 */
export async function fuzz(inputs, runs, check) {
  const outcomes = new Set();
  const property = fc.asyncProperty(inputs, async (input) => {
    outcomes.add(await unlessItHangs(() => check(input)));
  });
  await fc.assert(property, { seed, numRuns: isLong ? 30 * runs : runs, interruptAfterTimeLimit: 1_800_000 });
  expect(outcomes).toEqual(new Set([true, false]));
}

/** No timer can end a loop that never yields, but a script's timeout can. */
function unlessItHangs(step) {
  globalThis.fuzzStep = step;
  return runInThisContext('fuzzStep()', { timeout: HANG_MS });
}

const prototypes = () => [Object, Array, String].map((type) => Reflect.ownKeys(type.prototype));
const untouched = prototypes();
afterEach(() => expect(prototypes()).toEqual(untouched));
