// The stream as a server asks it: with strings and objects that it has just made.

import type { Context, Engine, ProxmoxPrivilege } from 'permtree';
import { copy, type Query } from '../estate.js';
import type { Contender } from '../race.js';
import { Random } from '../random.js';

type Who = Parameters<Engine['can']>[0];

export interface Question {
  readonly subject: Who;
  readonly path: string;
  readonly privilege: ProxmoxPrivilege;
  readonly context: Context | undefined;
}

/** Makes the same questions on each call, of new strings and objects. */
export type Stream = (queries: readonly Query[]) => Question[];

/** A fixed weekday, or the weekend's deny would change the workload with the day of the run. */
const WEDNESDAY = Date.parse('2030-01-02T10:00Z');
/** One in twenty is outside the office's ranges, and one in ten is IPv6. */
const ADDRESSES = Array.from({ length: 500 }, (_, at): string => {
  if (at % 20 === 0) return `203.0.113.${1 + at / 20}`;
  return at % 10 === 1 ? `fd00:12:34::${at.toString(16)}` : `10.${at % 7}.${at % 199}.${1 + (at % 250)}`;
});

export function question(subject: Who, { path, privilege }: Query, context?: Context): Question {
  return { subject, path: copy(path), privilege, context };
}

export function withoutFacts(queries: readonly Query[]): Question[] {
  return queries.map((query) => question(copy(query.subject), query));
}

/** The facts that the Fastify plugin passes, a millisecond apart. Nine in ten pass all three denies. */
export function withFacts(queries: readonly Query[]): Question[] {
  return withContexts(queries, (ip, mfa, at) => ({ time: WEDNESDAY + at, ip, mfa }));
}

/** `time` does not default to now, so a deny by weekday applies to each of these. */
export function withFactsButTime(queries: readonly Query[]): Question[] {
  return withContexts(queries, (ip, mfa) => ({ ip, mfa }));
}

function withContexts(queries: readonly Query[], make: (ip: string, mfa: boolean, at: number) => Context): Question[] {
  const random = new Random(0xfac7);
  return queries.map((query, at) =>
    question(copy(query.subject), query, make(copy(random.pick(ADDRESSES)), random.chance(0.95), at)),
  );
}

/** 1 for each question that is allowed. */
export function answer(engine: Engine<ProxmoxPrivilege>, questions: readonly Question[]): Uint8Array {
  const answers = new Uint8Array(questions.length);
  for (let at = 0; at < questions.length; at++) {
    const { subject, path, privilege, context } = questions[at] as Question;
    answers[at] = engine.can(subject, path, privilege, context) ? 1 : 0;
  }
  return answers;
}

/** Makes its input anew before each round, outside the timing. */
export function anew<T>(operations: number, make: () => T, run: (input: T) => unknown): Contender {
  let input: T;
  const prepare = (): void => {
    input = make();
  };
  return { operations, prepare, run: () => run(input) };
}

export function checking(engine: Engine<ProxmoxPrivilege>, queries: readonly Query[], stream: Stream): Contender {
  return anew(
    queries.length,
    () => stream(queries),
    (questions) => answer(engine, questions),
  );
}
