import { FINAL_STATES, type LiveState, type LiveView } from './view.js';

/** Milliseconds without a view after which timebin is taken to hang, and between looks at that. */
const [PATIENCE, LOOK] = [3000, 500];

/** Besides what timebin says of itself, it may be `gone` without a last word, or `hung`. */
export interface Status {
  state: LiveState | 'gone' | 'hung';
  status: string;
}

/** Hands on each view that timebin sends, and says when they stop coming. The browser connects again by itself. */
export function listen(onView: (view: LiveView) => void, onSilence: (status: Status) => void): void {
  const source = new EventSource('views');
  let [heardAt, isFinal, isCut, missed] = [Date.now(), false, false, 0];
  const look = (): void => {
    const figures = `The figures are from ${new Date(heardAt).toLocaleTimeString()}, and may be incomplete.`;
    const seconds = Math.round((Date.now() - heardAt) / 1000);
    if (isFinal) return;
    if (isCut)
      onSilence({ state: 'gone', status: `No connection: timebin has stopped, or cannot be reached. ${figures}` });
    // Looks are counted, so that a page that was itself asleep blames nobody.
    else if (++missed * LOOK > PATIENCE)
      onSilence({
        state: 'hung',
        status: `timebin has not answered for ${seconds} s: it is suspended, or hangs. ${figures}`,
      });
  };
  source.addEventListener('message', ({ data }) => {
    const view: LiveView = JSON.parse(data);
    [heardAt, isFinal, isCut, missed] = [Date.now(), FINAL_STATES.some((state) => state === view.state), false, 0];
    onView(view);
  });
  source.addEventListener('error', () => {
    isCut = true;
    look();
  });
  setInterval(look, LOOK);
}
