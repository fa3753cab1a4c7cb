import { resolve } from 'node:path';
import { expect } from 'vitest';

/** `npm start` really runs. For a command that would run this test again, `.ci/run` must have the line. */
export default function ({ standIn }) {
  const ci = `cd '${resolve()}'; if [[ $1 == start ]]; then PATH=\${PATH#*:} npm start; else grep -q "npm $*$" .ci/run; fi`;
  standIn('npm', ci);
  return { verify: (log) => expect(log).toContain('VM.Audit (*)') };
}
