// The example serves until it is stopped. So the real npm starts it in this checkout, and is left running once it listens.

import { expect } from 'vitest';

export default function stage({ folder, standIn }) {
  standIn(
    'npm',
    `PATH=\${PATH#*:} npm --prefix "$CHECKOUT" "$@" > printed 2>&1 &
    until grep -qs Listening printed || ! kill -0 $!; do sleep 0.1; done
    cat printed`,
  );
  return {
    env: { CHECKOUT: process.cwd(), PORT: '0', TMPDIR: folder, npm_config_update_notifier: 'false' },
    verify: (log) => expect(log).toMatch(/Listening on http:\/\/127\.0\.0\.1:\d+.*curl/s),
  };
}
