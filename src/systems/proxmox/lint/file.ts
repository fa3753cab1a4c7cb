// Findings that only the text of a user.cfg shows, because reading it drops them.

import { append } from '../../../base/multimap.js';
import { didYouMean, nearMiss } from '../../../base/near-miss.js';
import { quote } from '../../../base/quote.js';
import { type EngineView, userOfToken } from '../../../core/index.js';
import type { FindingTarget, Report } from '../../../system-api/finding.js';
import type { ConfigFile } from '../../../system-api/system.js';
import { readUserCfg } from '../user-cfg/parse.js';
import { parseStatements, type Statement } from '../user-cfg/statements.js';

/** What PVE 9 offers in place of VM.Monitor, as far as reading goes. */
const SUCCESSORS = new Map([['VM.Monitor', 'VM.GuestAgent.Audit']]);

/** The findings about dropped text, and the line of any other finding. */
export const lintFile: ConfigFile['lint'] = (view, userCfg) => {
  const statements = parseStatements(userCfg);
  const lost = [...lintStatements(view, statements)];
  const misread = lintWarnings(view, userCfg, new Set(lost.map(({ line }) => line)));
  return { dropped: [...lost, ...misread], lineOf: lineFinder(statements) };
};

function* lintStatements(view: EngineView, statements: readonly Statement[]): Iterable<Report> {
  for (const statement of statements) {
    const { line } = statement;
    if (statement.kind === 'role' && !view.isBuiltIn(statement.id)) {
      for (const privilege of statement.privileges)
        if (!view.catalog.has(privilege)) yield { line, ...lostPrivilege(view, statement, privilege) };
    } else if (statement.kind === 'token' && !view.users.has(userOfToken(statement.id))) {
      const message = `token ${quote(statement.id)} is dropped, because its user does not exist`;
      yield {
        code: 'dangling-token',
        line,
        subject: statement.id,
        message,
        advice: 'Delete the line, or add the user above it.',
      };
    } else if (statement.kind === 'acl') {
      for (const role of statement.roles) if (!view.roles.has(role)) yield { line, ...lostRole(view, statement, role) };
      for (const subject of statement.subjects) {
        if (!subject.includes('!') || view.subjects.get(subject)) continue;
        const message = `the entry for ${quote(subject)} on ${statement.path} is dropped, because there is no such token`;
        yield {
          code: 'dangling-token',
          line,
          subject,
          path: statement.path,
          message,
          advice: 'Take it out of the line, or correct the name.',
        };
      }
    }
  }
}

/** The parser's warnings on the lines that have no finding yet. An undefined name has a finding of its own in `lint`. */
function lintWarnings(
  { model }: EngineView,
  userCfg: string | Uint8Array,
  covered: ReadonlySet<number | undefined>,
): Report[] {
  return readUserCfg(userCfg, model)
    .problems.filter(({ line, kind }) => !covered.has(line) && kind !== 'undefined-name')
    .map(({ line, message }) => ({ code: 'misread-line', line, message, advice: 'Correct the line, or delete it.' }));
}

/** The fix corrects the whole line, so that the fixes for two privileges of one role do not undo each other. */
function lostPrivilege(
  { catalog, rules, roles, model }: EngineView,
  { id: role, privileges: listed }: Extract<Statement, { kind: 'role' }>,
  privilege: string,
): Report {
  const message = `role ${quote(role)} lists the ${catalog.describeUnknown(privilege)}`;
  if (rules.laterPrivileges.has(privilege)) {
    const advice =
      'If the host runs PVE 9, leave out --pve 8. On PVE 8 it gives nothing, and is lost when Proxmox next writes the file.';
    return { code: 'unknown-privilege', role, message, advice };
  }
  const isRetired = rules.retiredPrivileges.has(privilege);
  const meantBy = (each: string): string | undefined =>
    rules.laterPrivileges.has(each) ? undefined : (SUCCESSORS.get(each) ?? nearMiss(each, model.privileges));
  const meant = meantBy(privilege);
  const corrected = listed.filter((each) => !catalog.has(each)).flatMap((each) => meantBy(each) ?? []);
  const privileges = [...new Set([...(roles.get(role)?.privileges ?? []), ...corrected])];
  return {
    code: isRetired ? 'removed-privilege' : 'unknown-privilege',
    role,
    message,
    advice: meant ? `Put ${meant} in its place, or take it out.` : 'Take it out.',
    changes: roles.has(role) ? [{ op: 'updateRole', id: role, privileges }] : [],
  };
}

function lostRole(
  view: EngineView,
  { path, subjects, propagate }: Extract<Statement, { kind: 'acl' }>,
  role: string,
): Report {
  const meant = nearMiss(role, view.roles.ids());
  const grantable =
    view.rules.newPathProblem(path) === undefined
      ? subjects.filter((each) => (view.subjects.get(each)?.status ?? 'mentioned') !== 'mentioned')
      : [];
  return {
    code: 'unknown-role',
    subject: subjects[0],
    path,
    role,
    message: `the entry on ${path} is dropped, because there is no role ${quote(role)}${didYouMean(role, view.roles.ids())}`,
    advice: meant
      ? `Grant ${meant} in its place. It then replaces what is inherited, so check with \`diff\`.`
      : 'Define the role above the line, or delete the line.',
    changes: meant ? grantable.map((subject) => ({ op: 'grant', path, subject, role: meant, propagate })) : [],
  };
}

/** Finds the line that states a site. Of two, the later counts, as it does for the parser. */
function lineFinder(statements: readonly Statement[]): (site: FindingTarget) => number | undefined {
  const byKey = new Map<string, Statement[]>();
  for (const statement of statements)
    append(byKey, statement.kind === 'acl' ? statement.path : `${statement.kind} ${statement.id}`, statement);
  return ({ subject = '', path, role = '', group }) => {
    if (group !== undefined)
      return byKey.get(`group ${group}`)?.findLast((each) => 'members' in each && each.members.includes(subject))?.line;
    const entry = byKey
      .get(path ?? '')
      ?.findLast((each) => each.kind === 'acl' && each.subjects.includes(subject) && each.roles.includes(role));
    return (entry ?? (byKey.get(`token ${subject}`) ?? byKey.get(`user ${subject}`))?.at(-1))?.line;
  };
}
