// `who-can` and `where-can`.

import { columns, page } from '../../analysis/text/layout.js';
import { reachLines } from '../../analysis/text/reach.js';
import { whereCan } from '../../analysis/where-can.js';
import { printable } from '../../base/quote.js';
import { nameOf } from '../../engine/described.js';
import { stateOf } from '../../engine.js';
import { contextOf } from '../context.js';
import { warn } from '../invocation.js';
import { openSource } from '../source.js';
import { knownWhoOf } from '../subject.js';
import type { Inquiry } from './inquiry.js';

export const listWhoCan: Inquiry = async (command, streams) => {
  const [typedPath = '', wanted = ''] = command.args;
  const { engine, pathOf, privilegeOf } = await openSource(command, streams);
  const [path, context] = [stateOf(engine).rules.paths.checked(pathOf(typedPath)), contextOf(command)];
  const [privilege, { wording }] = [privilegeOf(wanted, path), stateOf(engine)];
  const problem = stateOf(engine).rules.newPathProblem(path);
  if (problem !== undefined) warn(streams, [`${path}: ${problem}`]);
  const subjects = engine.whoCan(path, privilege, context);
  const place = printable(wording.path(path));
  const rowOf = (subject: string): string[] => {
    const { message } = engine.explain(subject, path, privilege, context);
    return [wording.subject(subject), message.slice(message.indexOf(`${place}: `) + place.length + 2)];
  };
  return { isNo: false, text: () => page(columns(subjects.map(rowOf))), data: () => ({ path, privilege, subjects }) };
};

export const listWhereCan: Inquiry = async (command, streams) => {
  const [typed = '', privilege = ''] = command.args;
  const { engine } = await openSource(command, streams);
  const subject = knownWhoOf(command, engine, typed);
  const reach = whereCan(engine, subject, privilege, contextOf(command));
  const text = (): string => page(reachLines(reach.boundaries, stateOf(engine)));
  return { isNo: false, text, data: () => ({ subject: nameOf(subject), privilege, ...reach }) };
};
