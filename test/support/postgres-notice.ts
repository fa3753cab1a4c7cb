/** Runs once before the suites. */
export function setup() {
  if (process.env.PERMTREE_POSTGRES) return;
  const cause = 'PERMTREE_POSTGRES names no server; `.ci/postgres start FOLDER` starts one and prints its URL';
  if (process.env.CI) throw new Error(`the PostgreSQL suite may not be skipped in CI: ${cause}`);
  console.warn(`Skipping the PostgreSQL suite: ${cause}.`);
}
