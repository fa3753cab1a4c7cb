import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { shell } from '../../support/cli.js';

/** A store that has imported `world`. Each command opens it anew. */
export async function storeWith(world) {
  const folder = mkdtempSync(join(tmpdir(), 'permtree-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const store = shell(join(folder, 'store.db'));
  const fed = async (line, data) => {
    const { status, stderr } = await store(line, JSON.stringify(data));
    if (status !== 0) throw new Error(stderr);
  };
  await fed('import --model openidcs -', world);
  return Object.assign(store, {
    commit: (...changes) => fed('apply -', changes),
    async allows(...questions) {
      const answers = [];
      for (const question of questions) {
        const { status, stderr } = await store(`check ${question}`);
        if (status > 1) throw new Error(stderr);
        answers.push(status === 0);
      }
      return answers;
    },
  });
}
