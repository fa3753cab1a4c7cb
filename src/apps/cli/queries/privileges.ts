// `who-can` and `where-can`.

import { columns, joinLines } from '../../../analysis/text/layout.js';
import { reachLines } from '../../../analysis/text/reach.js';
import { whereCan } from '../../../analysis/where-can.js';
import { nameOf, UNNAMED_ID, viewOf } from '../../../core/index.js';
import { readContext } from '../context.js';
import { warn } from '../invocation.js';
import { openSource } from '../source.js';
import { readKnownSubject } from '../subject.js';
import { undecidedReasons } from '../undecided.js';
import type { Query } from './query.js';

/** `who-can`. */
export const listWhoCan: Query = async (command, streams) => {
  const [typedPath = '', wanted = ''] = command.args;
  const source = await openSource(command, streams);
  const { engine, pathOf, privilegeOf } = source;
  const [path, context] = [viewOf(engine).rules.paths.checked(pathOf(typedPath)), readContext(command)];
  const [privilege, { wording }] = [privilegeOf(wanted, path), viewOf(engine)];
  const problem = viewOf(engine).rules.newPathProblem(path);
  if (problem !== undefined) warn(streams, [`${path}: ${problem}`]);
  const holders = engine.whoCan(path, privilege, context);
  const doubts = new Map<string, string>();
  for (const name of holders) for (const doubt of await undecidedReasons(source, name, [path])) doubts.set(name, doubt);
  const formatHolder = (subject: string): string[] => {
    const { message, cause = message } = engine.explain(subject, path, privilege, context);
    return [wording.subject(subject), doubts.has(subject) ? `UNDECIDED: ${cause}. ${doubts.get(subject)}` : cause];
  };
  const [subjects, isUndecided] = [holders.filter((name) => !doubts.has(name)), doubts.size > 0];
  return {
    isNegative: false,
    isUndecided,
    text: () => joinLines(columns(holders.map(formatHolder))),
    data: () => ({ path, privilege, subjects, ...(isUndecided && { undecided: [...doubts.keys()] }) }),
  };
};

/** `where-can`. */
export const listWhereCan: Query = async (command, streams) => {
  const [typed = '', privilege = ''] = command.args;
  const source = await openSource(command, streams);
  const { engine } = source;
  const subject = readKnownSubject(command, engine, typed);
  const reach = whereCan(engine, subject, privilege, readContext(command));
  const text = (): string => joinLines(reachLines(reach.boundaries, viewOf(engine)));
  const doubts = await undecidedReasons(source, subject, [
    ...reach.paths,
    ...reach.below.map((path) => `${path}/${UNNAMED_ID}`),
  ]);
  warn(streams, doubts);
  const data = (): object => ({ subject: nameOf(subject), privilege, ...reach });
  return { isNegative: false, isUndecided: doubts.length > 0, text, data };
};
