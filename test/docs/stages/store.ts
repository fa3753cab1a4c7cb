import { expect } from 'vitest';

export default () => ({
  verify: (log) =>
    expect(log).toMatch(/^Backed up revision 0 to monday\.db\.\nRestored revision 0 from monday\.db\.$/m),
});
