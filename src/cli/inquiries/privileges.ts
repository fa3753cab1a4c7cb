// `explain`, `who-can` and `where-can`.

import { explain } from '../../analysis/explain.js';
import { byMildness } from '../../analysis/fix/cost.js';
import { diagnosisLines } from '../../analysis/text/diagnosis.js';
import { columns, page } from '../../analysis/text/layout.js';
import { reachLines } from '../../analysis/text/reach.js';
import { whereCan } from '../../analysis/where-can.js';
import { printable } from '../../base/quote.js';
import { nameOf } from '../../engine/described.js';
import { stateOf } from '../../engine.js';
import { contextOf } from '../context.js';
import { misuse, warn } from '../invocation.js';
import { openSource } from '../source.js';
import { knownWhoOf } from '../subject.js';
import type { Inquiry, Verdict } from './inquiry.js';
import { forApply } from './inquiry.js';

const REFUSAL = /Permission check failed(?: \(([^)]*)\))?/;

export const explainPrivilege: Inquiry = async (command, streams) => {
  const [typed = '', ...rest] = command.args;
  const [pasted, detail = ''] = REFUSAL.exec(rest.join(' ')) ?? [];
  if (detail.startsWith('user != ')) return rootOnly(detail.slice('user != '.length));
  const [typedPath = '', wanted, ...excess] = pasted ? detail.split(/,\s*/) : rest;
  if (pasted && wanted === undefined) throw misuse('that refusal names no path; ask `explain-call` about the call');
  if (wanted === undefined || excess.length > 0) throw misuse('give one path and one privilege, or paste the refusal');

  const { engine, pathOf, privilegeOf, userCfg } = await openSource(command, streams);
  const context = contextOf(command);
  const subject = knownWhoOf(command, engine, typed);
  const path = stateOf(engine).rules.paths.checked(pathOf(typedPath));
  const anyOf = wanted
    .split('|')
    .map((each) => ({ path, privilege: privilegeOf(each, path) }))
    .sort(byMildness(engine.model))
    .map(({ privilege }) => privilege);
  const chosen = anyOf.filter((privilege) => engine.can(subject, path, privilege, context))[0] ?? (anyOf[0] as string);
  const diagnosis = explain(engine, subject, path, chosen, { context, userCfg });
  const choice = anyOf.length > 1 ? [`Any one of ${anyOf.join(', ')} will do.`] : [];
  const told = { ...diagnosis, hints: [...choice, ...diagnosis.hints] };
  return {
    isNo: !told.allowed,
    text: () => page(diagnosisLines(told, stateOf(engine).wording)),
    data: () => ({ ...told, fix: told.fix && forApply(told.fix) }),
  };
};

function rootOnly(superuser: string): Verdict {
  const message = `${superuser} only: no ACL can grant this, and no token may call it`;
  return {
    isNo: true,
    text: () => page([`DENIED  ${message}`]),
    data: () => ({ allowed: false, reason: 'root-only', message }),
  };
}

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
