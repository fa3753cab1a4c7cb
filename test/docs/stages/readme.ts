import { resolve } from 'node:path';
import { expect } from 'vitest';

/**
 * `npm start` really runs. test/package/install.test.ts installs from a git URL. For a command that would run this test
 * again, `.ci/run` must have the line.
 */
export default function ({ standIn }) {
  standIn(
    'npm',
    `cd '${resolve()}'
    case $1 in
      start) PATH=\${PATH#*:} npm start ;;
      install) [[ $2 == git+https://* ]] ;;
      *) grep -q "npm $*$" .ci/run ;;
    esac`,
  );
  return { verify: (log) => expect(log).toContain('VM.Audit (*)') };
}
