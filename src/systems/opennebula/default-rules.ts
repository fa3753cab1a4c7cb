// The rules that OpenNebula writes by itself, each in its stored form.

import { formatRule, type Rule } from './rule.js';

/** What a group gets from the default VDC, whose resources are those of zone 0. */
function vdcRules(group: number): string[] {
  return [`@${group} HOST/* MANAGE #0`, `@${group} NET/* USE #0`, `@${group} DATASTORE/* USE #0`];
}

/** The rules of a fresh installation, in the order of their ids. */
export const installRules: readonly string[] = Object.freeze([
  '@1 VM+IMAGE+TEMPLATE+DOCUMENT+SECGROUP+VMGROUP+BACKUPJOB/* CREATE *',
  '* ZONE/* USE *',
  '* MARKETPLACE+MARKETPLACEAPP/* USE *',
  ...vdcRules(1),
]);

/** The rules of a new group. */
export function groupRules(group: number): string[] {
  return [...vdcRules(group), `@${group} VM+IMAGE+TEMPLATE+DOCUMENT+SECGROUP+VROUTER+VMGROUP+BACKUPJOB/* CREATE *`];
}

/** The rules of a group's admin. */
export function groupAdminRules(user: number, group: number): string[] {
  return [
    `#${user} USER/@${group} USE+MANAGE+ADMIN+CREATE *`,
    `#${user} VM+NET+IMAGE+TEMPLATE+DOCUMENT+SECGROUP+VROUTER+VMGROUP+BACKUPJOB/@${group} USE+MANAGE *`,
    `#${user} VROUTER/* CREATE *`,
    `#${user} GROUP/#${group} MANAGE *`,
  ];
}

/** Whether OpenNebula writes `rule` by itself: at installation, for a group, or for a group's admin. */
export function isDefaultRule(rule: Rule): boolean {
  const { subject, objects } = rule;
  return [...installRules, ...groupRules(subject.id), ...groupAdminRules(subject.id, objects.id)].includes(
    formatRule(rule),
  );
}
