import { expect, test } from 'vitest';
import { Tables } from '../../src/system-api/tables.js';

class Records extends Tables {
  vms = this.table();
  vmsByHost = this.vms.index(({ host }) => [host]);
}

/** Three VMs, with the journal recording. */
function recording() {
  const records = new Records();
  for (const name of ['web', 'db', 'mail']) records.vms.set(name, { host: 'h1' });
  records.journal.begin();
  return records;
}

const picture = ({ vms, vmsByHost }) => ({ names: vms.keys(), onH1: vms.keys(vmsByHost.get('h1')) });

test('undoing edits restores the records, their order and their indexes', () => {
  const records = recording();
  const before = picture(records);
  records.vms.delete('web');
  records.vms.set('db', { host: 'h2' });
  records.vms.set('web', { host: 'h1' });
  expect(picture(records)).toEqual({ names: ['db', 'mail', 'web'], onH1: ['mail', 'web'] });
  records.journal.rollBack();
  expect(picture(records)).toEqual(before);
  expect([...records.vmsByHost.keys()]).toEqual(['h1']);
});

test('an edit has the first and the last version, and tells a replaced record from a new one', () => {
  const { vms } = recording();
  vms.set('db', { host: 'h2' });
  vms.set('db', { host: 'h3' });
  vms.delete('web');
  vms.set('web', { host: 'h1' });
  expect(Object.fromEntries(vms.edits)).toEqual({
    db: { before: { host: 'h1' }, after: { host: 'h3' }, wasDeleted: false },
    web: { before: { host: 'h1' }, after: { host: 'h1' }, wasDeleted: true },
  });
});

test('the tables can be read as they were before the pending edits, even by code that throws', () => {
  const records = recording();
  records.vms.set('db', { host: 'h2' });
  records.vms.set('dns', { host: 'h1' });
  const after = picture(records);
  expect(records.beforeEdits(() => picture(records).onH1)).toEqual(['web', 'db', 'mail']);
  expect(() => records.beforeEdits(() => JSON.parse(''))).toThrow(SyntaxError);
  expect(picture(records)).toEqual(after);
  records.settle();
  expect(records.beforeEdits(() => picture(records))).toEqual(after);
});
