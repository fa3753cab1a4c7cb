import { useEffect, useState } from 'preact/hooks';
import type { Snapshot } from './snapshot.js';

/** The clock is read again and again, because one long timer would not count the time that a laptop sleeps. */
const WATCH_INTERVAL = 500;

/** `opened`, made anew whenever the clock may have changed an answer, so that no view keeps an answer from before. */
export function useFreshSnapshot(opened: Snapshot): Snapshot {
  const [latest, setLatest] = useState<Snapshot>();
  const snapshot = latest?.engine === opened.engine ? latest : opened;
  useEffect(() => {
    const timer = setInterval(() => snapshot.isOutdated() && setLatest(snapshot.refreshed()), WATCH_INTERVAL);
    return () => clearInterval(timer);
  }, [snapshot]);
  return snapshot;
}
