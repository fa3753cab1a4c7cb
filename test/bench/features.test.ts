import { Engine, proxmox } from 'permtree';
import { expect, test } from 'vitest';
import { caslUnderDenies } from '../../bench/baselines/casl-conditions.js';
import { generateEstate } from '../../bench/estate.js';
import {
  withExpiringCallers,
  withExpiringEntries,
  withGroupDenies,
  withThreeDenies,
  withUnrelatedPolicy,
} from '../../bench/features/policies.js';
import { answer, withFacts } from '../../bench/features/questions.js';
import { changed, notAscii, realistic, type Setting } from '../../bench/features/settings.js';

const estate = generateEstate('small');
const queries = estate.queries.slice(0, 2000);
const answersIn = ({ config, stream }: Setting): Uint8Array => answer(new Engine(proxmox, config), stream(queries));
const count = (answers: Uint8Array): number => answers.filter(Boolean).length;
const bare = answersIn(changed((config) => config)(estate));

test.each([
  ['expiring callers', changed(withExpiringCallers)],
  ['expiring entries', changed(withExpiringEntries)],
  ['the unrelated policy', changed(withUnrelatedPolicy, withFacts)],
  ['names that are not ASCII', notAscii],
])('the workload with %s has the answers of the bare one', (_, settingOf) => {
  expect(answersIn(settingOf(estate))).toEqual(bare);
});

test('the three denies refuse about a tenth of what the entries allow', () => {
  expect(count(answersIn(realistic(estate))) / count(bare)).toBeCloseTo(0.9, 1);
});

test('the 200 denies bear on the stream', () => {
  const left = count(answersIn(changed(withGroupDenies)(estate)));
  expect(left).toBeGreaterThan(0);
  expect(left).toBeLessThan(count(bare));
});

test("CASL's conditions refuse the requests that ours do, on a weekday and at the weekend", () => {
  const entries = [{ path: '/', subject: 'user1@pve', role: 'PVEVMAdmin', propagate: true }];
  const config = { ...estate.config, entries };
  const [engine, casl] = [new Engine(proxmox, withThreeDenies(config)), caslUnderDenies({ ...estate, config })];
  const weekday = withFacts(queries).map((question) => ({ ...question, subject: 'user1@pve' }));
  const time = Date.parse('2030-01-04T23:30Z');
  const weekend = weekday.map((question) => ({ ...question, context: { ...question.context, time } }));
  expect(casl([...weekday, ...weekend])).toEqual(answer(engine, [...weekday, ...weekend]));
});
