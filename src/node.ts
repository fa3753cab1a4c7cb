// `permtree` where no bundler is involved. Node can load the engine for regular expressions when a policy first needs it.

import { createRequire } from 'node:module';
import { provideRegexEngine } from './base/regex.js';

export * from './index.js';

provideRegexEngine(() => createRequire(import.meta.url)('re2js').RE2JS);
