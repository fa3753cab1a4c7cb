// `permtree/regex`. Importing it puts the engine for regular expressions into a bundle. All code that reads stored
// policies imports it, so that stored data always opens.

import { RE2JS } from 're2js';
import { provideRegexEngine } from './regex.js';

provideRegexEngine(() => RE2JS);
