import { BaseSequencer } from 'vitest/node';

/** Files that take long for their size. Vitest goes by size until it has times, and a fresh checkout has none. */
const SLOW =
  /-benches|page|browser|clock|fuzz|jobs\/setups|exactness|paused|honest|archives|recordings|campaign|released/;

/** Starts those first, so that no core waits for another at the end. Isolated files stay in front, where they end no warm worker. */
export class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId, project }) => (project.config.isolate ? 2 : Number(SLOW.test(moduleId)));
    return (await super.sort(files)).sort((a, b) => rank(b) - rank(a));
  }
}
