import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';

test('in the VM API, the monitoring token can read but not start a VM', async () => {
  const server = spawn(process.execPath, ['--import', 'tsx', 'examples/vm-api.ts'], {
    env: { ...process.env, PORT: '0' },
  });
  onTestFinished(() => server.kill());
  const origin = `${await once(server.stdout, 'data')}`.trim();
  const call = (who, method, url) =>
    fetch(origin + url, { method, headers: { authorization: `Bearer ${who}-secret` } });

  expect((await call('monitoring', 'POST', '/vms/100/start')).status).toBe(403);
  expect((await call('joe', 'POST', '/vms/200/start')).status).toBe(200);
  expect((await call('joe', 'POST', '/vms/999/start')).status).toBe(404);
  expect((await (await call('monitoring', 'GET', '/vms')).json()).map(({ status }) => status)).toEqual([
    'stopped',
    'stopped',
    'running',
  ]);
  expect(await (await call('dev', 'GET', '/vms')).json()).toEqual([{ vmid: 100, status: 'stopped' }]);
  expect((await call('nobody', 'GET', '/vms')).status).toBe(401);
});

test('the documents example', () => {
  expect(execFileSync(process.execPath, ['--import', 'tsx', 'examples/documents.ts'], { encoding: 'utf8' })).toBe(
    `ann PUT /handbook/intro 200
bob PUT /handbook/intro 403
bob GET /handbook/intro 200
bob GET /payroll/june 403
bob lacks Doc.Read on /payroll/june: everything is cancelled by NoAccess for bob on /payroll
`,
  );
});
