/** Safari throws once a page has replaced its link 100 times in 30 seconds. */
const PAUSE_MS = 400;

export interface Link {
  /** Replaces the link, at once or when the pause since the last time is over. */
  keep(hash: string): void;
  /** Goes to another link, from which Back returns to the one that was kept. */
  open(hash: string): void;
}

export function pageLink(): Link {
  let waiting: string | undefined;
  let pause: number | undefined;
  const save = (): void => {
    if (waiting !== undefined) history.replaceState(null, '', waiting);
    waiting = undefined;
  };
  const saveAndPause = (): void => {
    pause = waiting === undefined ? undefined : window.setTimeout(saveAndPause, PAUSE_MS);
    save();
  };
  // Reaching for the address bar takes the focus from the page.
  window.addEventListener('blur', save);
  window.addEventListener('popstate', () => {
    waiting = undefined;
  });
  return {
    keep(hash) {
      waiting = hash;
      if (pause === undefined) saveAndPause();
    },
    open(hash) {
      save();
      location.hash = hash;
    },
  };
}
