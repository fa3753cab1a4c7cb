import { useEffect, useState } from 'preact/hooks';
import type { World } from './world.js';

/** The clock is read again and again, because one long timer would not count the time that a laptop sleeps. */
const WATCH_INTERVAL = 500;

/** `opened`, made anew whenever the clock may have changed an answer, so that no view keeps an answer from before. */
export function usePresent(opened: World): World {
  const [latest, setLatest] = useState<World>();
  const world = latest?.engine === opened.engine ? latest : opened;
  useEffect(() => {
    const timer = setInterval(() => world.isOutdated() && setLatest(world.renewed()), WATCH_INTERVAL);
    return () => clearInterval(timer);
  }, [world]);
  return world;
}
