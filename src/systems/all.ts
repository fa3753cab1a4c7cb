// Loads every system at once, for code that may meet any model and cannot wait: `parseDocument` and the inspector's page.

import './openidcs/system.js';
import './opennebula/system.js';
import './ovirt/system.js';
import './table.js';
import './vergeos/system.js';
