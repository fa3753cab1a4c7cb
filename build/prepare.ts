// npm runs this on `ci`, on `pack`, and on an install from git. It also does for the first `npx permtree` in a clone, where
// a second build would keep the user waiting with no word.

import { existsSync } from 'node:fs';

if (process.env.npm_command !== 'exec' || !existsSync('dist/workerd')) await import('./package.js');
