// CASL under the three denies. Its conditions read only the object in question, so the request's facts go on that.

import { type MongoAbility, type RawRuleOf, subject as typed } from '@casl/ability';
import type { Estate } from '../estate.js';
import { WEEKEND } from '../features/policies.js';
import type { Question } from '../features/questions.js';
import { poolByVm, userByToken } from './baseline.js';
import { abilitiesOf } from './casl.js';

/** CASL has no address ranges. The office's end on a whole byte, so a pattern can say them, and costs less than parsing. */
const OUTSIDE = /^(?!10\.|fd[0-9a-f]{2}:)/;
const DENIES: readonly RawRuleOf<MongoAbility>[] = [
  { weekday: { $in: [...WEEKEND.weekday] } },
  { ip: { $regex: OUTSIDE } },
  { mfa: false },
].map((conditions) => ({ action: 'manage', subject: 'VM', conditions, inverted: true }));
const WEEKDAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];

/** One prebuilt ability per subject, and one object per check. Gives 1 for each question that is allowed. */
export function caslUnderDenies(estate: Estate): (questions: readonly Question[]) => Uint8Array {
  const [abilities, pools, owners] = [abilitiesOf(estate, DENIES), poolByVm(estate), userByToken(estate)];
  const weekdayAt = calendar();
  const allows = ({ subject, path, privilege, context: { time, ip, mfa } = {} }: Question): boolean => {
    const vm = typed('VM', { path, pool: pools.get(path), weekday: weekdayAt(Number(time)), ip, mfa });
    const holds = (name: string): boolean => abilities.get(name)?.can(privilege, vm) === true;
    const user = owners.get(subject as string);
    return holds(subject as string) && (user === undefined || holds(user));
  };
  return (questions) => new Uint8Array(questions.map((question) => Number(allows(question))));
}

/** Asks `Intl` once a minute, so that its cost is not charged to CASL. */
function calendar(): (time: number) => number {
  const format = new Intl.DateTimeFormat('en-US', { timeZone: WEEKEND.zone, weekday: 'short' });
  let [minute, weekday] = [Number.NaN, 0];
  return (time) => {
    const now = Math.floor(time / 60_000);
    if (now !== minute) [minute, weekday] = [now, 1 + WEEKDAYS.indexOf(format.format(time))];
    return weekday;
  };
}
