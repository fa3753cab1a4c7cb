import { showPath } from '../../core/index.js';
// Findings about users and tokens.

import { type EngineView, hasExpired, userOfToken } from '../../core/index.js';
import type { Report } from '../../system-api/finding.js';
import { hasEntries, isNamedInAllow } from '../ungranted.js';

/** Finds expired accounts, unseparated tokens of a superuser, and separated tokens without entries. */
export function* lintAccounts(view: EngineView): Iterable<Report> {
  for (const account of [...view.users.records(), ...view.tokens.records()]) {
    if (!hasExpired(account)) continue;
    const { id, expires = 0 } = account;
    yield {
      code: 'expired',
      subject: id,
      message: `${id} expired on ${new Date(expires * 1000).toISOString().slice(0, 10)}, and fails every check`,
      advice: 'Set a later --expire, or delete it.',
    };
  }
  for (const { id, privsep } of view.tokens.records()) {
    if (!privsep && view.model.superusers.includes(userOfToken(id))) {
      yield {
        code: 'root-token',
        subject: id,
        message: `${id} is not separated, so whoever has its secret holds every privilege`,
        advice: 'Separate it, and grant it what it needs; `least-privilege` finds that from a log.',
        changes: [{ op: 'updateToken', id, privsep: true }],
      };
    } else if (privsep && !hasEntries(view, view.subjects.getOrEmpty(id)) && !isNamedInAllow(view, [id])) {
      yield {
        code: 'token-without-entries',
        subject: id,
        message: `${id} is separated and has no entries, so it can do nothing, whatever its user holds`,
        advice:
          "Grant it roles with `acl modify PATH --tokens`; or with --privsep 0, give it all its user's privileges.",
      };
    }
  }
}

/** Finds entries and memberships of users and groups that do not exist. */
export function* lintDanglingNames({ subjects, entries }: EngineView): Iterable<Report> {
  for (const subject of subjects.all()) {
    if (subject.status !== 'mentioned') continue;
    const { name } = subject;
    const code = name.startsWith('@') ? 'dangling-group' : 'dangling-user';
    const danger = 'does not exist; whoever gets that name gets';
    for (const path of subject.paths) {
      for (const { role } of entries.grantsOn(path, subject)) {
        const entry = { path, subject: name, role };
        const message = `${name} ${danger} ${role} on ${showPath(path)}`;
        const advice = 'Revoke the entry, or correct the name. Proxmox revokes it only once the name exists again.';
        yield { code, ...entry, message, advice, changes: [{ op: 'revoke', ...entry }] };
      }
    }
    for (const group of subject.groups) {
      const message = `${name} ${danger} the rights of ${group.name}`;
      const advice = "Take it out of the group's members, or correct the name.";
      yield { code, subject: name, group: group.name.slice(1), message, advice };
    }
  }
}
