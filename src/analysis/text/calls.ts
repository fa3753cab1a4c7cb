import type { CallDiagnosis, CheckResult } from '../calls/call-diagnosis.js';
import type { Grants } from '../calls/least-privilege.js';
import type { Remark } from '../calls/remarks.js';
import { fixLines, hintLines } from './diagnosis.js';
import { differenceLines } from './differences.js';
import { indented, labelled } from './layout.js';

export function callLines(diagnosis: CallDiagnosis): string[] {
  const { check, handlerCheck, filters, missing, notes, hints, fix } = diagnosis;
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length === 0 ? [] : ['', title, ...indented(lines)];
  return [
    headline(diagnosis),
    ...section('The declared check:', check ? treeLines(check) : []),
    ...section("The handler's check:", handlerCheck ? treeLines(handlerCheck) : []),
    ...section("The endpoint's note:", notes),
    ...section(
      'The list shows:',
      filters.map(({ items, shows }) => `${shows} of the ${items}`),
    ),
    ...section(
      'Missing:',
      missing.map(({ message }) => message),
    ),
    ...hintLines(hints),
    ...(fix ? fixLines(fix) : []),
  ];
}

function headline({ verdict, subject, endpoint, message = '', handlerCheck }: CallDiagnosis): string {
  const denied = `DENIED  ${subject} may not call ${endpoint}`;
  switch (verdict) {
    case 'allowed':
      return `ALLOWED ${subject} may call ${endpoint}`;
    case 'handler-checks-more':
      if (handlerCheck?.passes === false)
        return `${denied}: it passes the declared check, but the handler checks more, and that fails`;
      return `PARTLY  ${subject} passes the declared check of ${endpoint}, but the handler checks more or filters its list`;
    case 'root-only':
      return `${denied}: ${/!= (.*)\)/.exec(message)?.[1] ?? 'superusers'} only: no ACL can grant this`;
    case 'token-refused':
      return `${denied}: tokens cannot call this; sign in as a user`;
    default:
      return `${denied}: ${message}`;
  }
}

function treeLines({ check, passes, message, operands = [] }: CheckResult): string[] {
  const mark = passes ? 'pass ' : 'FAIL ';
  if (typeof check !== 'string') return [`${mark} ${JSON.stringify(check)}${message ? `: ${message}` : ''}`];
  return labelled(`${mark} `, [check === 'and' ? 'all of' : 'one of', ...operands.flatMap(treeLines)]);
}

/** A script, in which all but the commands are comments. */
export function scriptLines({ token, commands, covered, uncovered, unjudged, notes, alsoGrants }: Grants): string[] {
  const section = (title: string, remarks: readonly Remark[]): string[] =>
    remarks.length === 0
      ? []
      : ['', title, ...remarks.map(({ endpoint, count, reason }) => `  ${endpoint} (${count}): ${reason}`)];
  const comments = [
    `The least that lets ${token} pass the declared checks of ${covered} ${covered === 1 ? 'call' : 'calls'}, verified by replay.`,
    ...notes,
    ...(alsoGrants.length > 0 ? ['', 'It also grants:', ...indented(differenceLines(alsoGrants))] : []),
    ...section('Not covered:', uncovered),
    ...section('Covered, but the handler checks more or filters its list:', unjudged),
  ];
  return ['#!/bin/sh', ...indented(comments, '# '), 'set -e', ...commands];
}
