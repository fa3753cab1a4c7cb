const ISO_TIME = /^(\d{4}-\d\d-\d\d)T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)$/;

/**
 * The milliseconds of an ISO 8601 time, or undefined. Without an offset the answer would depend on this machine's zone.
 * And `Date` takes 30 February for 2 March.
 */
export function parseTime(text: string): number | undefined {
  const [, day] = ISO_TIME.exec(text) ?? [];
  const time = Date.parse(text);
  return day && !Number.isNaN(time) && new Date(day).toISOString().startsWith(day) ? time : undefined;
}

/** Unix seconds as `2030-01-31T09:00:00Z`. */
export function formatSeconds(seconds: number): string {
  return new Date(seconds * 1000).toISOString().replace('.000', '');
}

/** The present time in whole Unix seconds. */
export function unixNow(): number {
  return Math.floor(Date.now() / 1000);
}
