import { once } from 'node:events';
import { onTestFinished, vi } from 'vitest';

/** Waits for `child` to print the URL that it listens on. It is ended with the test. */
export async function launched(child) {
  onTestFinished(() => child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (output[name] += chunk));
  const ended = once(child, 'close').then(([status]) => status);
  await vi.waitUntil(() => output.stdout || child.exitCode !== null, 30_000);
  const [url] = /http\S+/.exec(output.stdout) ?? [];
  if (!url) throw new Error(output.stderr);
  return { child, output, ended, url };
}
