import type { Model } from '../../core/index.js';
import type { CallDiagnosis, CheckResult } from '../calls/call-diagnosis.js';
import type { Grants } from '../calls/least-privilege.js';
import type { Remark } from '../calls/replay.js';
import { fixLines, hintLines } from './diagnosis.js';
import { differenceLines } from './differences.js';
import { indented, labelled } from './layout.js';

/** The whole report on a call. */
export function callLines(diagnosis: CallDiagnosis, model: Model): string[] {
  const { check, handlerCheck, reserved = [], filters, notes } = diagnosis;
  const reservations = reserved.map(({ because, instead }) => (instead ? `${because}. ${instead}` : because));
  const handlerLines = (handlerCheck?.operands ?? []).flatMap((each) => treeLines(each, false));
  const lists = filters.map(
    ({ items, shows }) => `${shows} of the ${items}${shows === 'none' ? ', so that list is empty' : ''}`,
  );
  return [
    headline(diagnosis, model),
    ...section('No grant and no token helps with:', reservations),
    ...section('The declared check:', check ? treeLines(check, true) : []),
    ...section("The handler's check:", handlerLines),
    ...section('Beyond that:', notes),
    ...section('The list shows:', lists),
    ...causeLines(diagnosis),
  ];
}

/** The end of a report: what is missing, the hints and the fix. */
export function causeLines(causes: Pick<CallDiagnosis, 'missing' | 'advice' | 'hints' | 'fix'>): string[] {
  const { missing, advice, hints, fix } = causes;
  const reasons = missing.map(({ message }) => message);
  return [
    ...section('Missing:', reasons),
    ...(advice ? ['', `First: ${advice}`] : []),
    ...hintLines(hints),
    ...(fix ? fixLines(fix) : []),
  ];
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', title, ...indented(lines)];
}

/** The first line of a report on a call. */
export function headline(diagnosis: CallDiagnosis, { superusers }: Model): string {
  const { verdict, subject, endpoint, message = '', check, handlerCheck, filters } = diagnosis;
  const isCut = filters.some(({ shows }) => shows !== 'all');
  const denied = `DENIED  ${subject} may not call ${endpoint}`;
  switch (verdict) {
    case 'allowed':
      return `ALLOWED ${subject} may call ${endpoint}${isCut ? ', but does not see the whole list' : ''}`;
    case 'handler-checks-more':
      return `UNDECIDED ${subject} passes the known checks of ${endpoint}, but another may refuse the call`;
    case 'root-only':
      return `${denied}: ${superusers.join('|') || 'superusers'} only: no ACL can grant this`;
    case 'token-refused':
      return `${denied}: tokens cannot call this; sign in as a user`;
    default:
      if (check?.passes !== false && handlerCheck?.passes === false)
        return `${denied}: it passes the declared check, but the handler refuses: ${message}`;
      return `${denied}: ${message}`;
  }
}

/** A handler's checks have their paths filled in, so a message would only repeat them. */
function treeLines({ check, passes, because, message, operands = [] }: CheckResult, withMessages: boolean): string[] {
  const [mark, cause] = [passes ? 'pass ' : 'FAIL ', because ? `for ${because}: ` : ''];
  if (typeof check !== 'string')
    return [`${mark} ${cause}${JSON.stringify(check)}${message && withMessages ? `: ${message}` : ''}`];
  return labelled(`${mark} `, [
    `${cause}${check === 'and' ? 'all of' : 'one of'}`,
    ...operands.flatMap((each) => treeLines(each, withMessages)),
  ]);
}

/** The result of `leastPrivilege` as a shell script, with the report in its comments. */
export function scriptLines({ token, commands, covered, uncovered, unjudged, notes, alsoGrants }: Grants): string[] {
  const listed = (remarks: readonly Remark[]): string[] =>
    remarks.map(({ endpoint, count, reason }) => `${endpoint} (${count}): ${reason}`);
  const comments = [
    covered > 0
      ? `The least that lets ${token} make ${covered} ${covered === 1 ? 'call' : 'calls'}, verified by replay.`
      : `No call is covered for ${token}.`,
    ...notes,
    ...(alsoGrants.length > 0 ? ['', 'It also grants:', ...indented(differenceLines(alsoGrants))] : []),
    ...section('Not covered:', listed(uncovered)),
    ...section('Covered, but the list may be cut:', listed(unjudged)),
  ];
  return ['#!/bin/sh', ...indented(comments, '# '), 'set -e', ...commands];
}
