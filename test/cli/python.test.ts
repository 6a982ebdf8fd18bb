import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parsePipeline, runPipeline } from '../../src/index.js';
import { FILES } from '../helpers/bench.js';
import { BIN, codes, inProject, scratch } from '../helpers/files.js';
import { benchTags, countOf, LINK } from '../helpers/live.js';
import { LONG } from '../helpers/long.js';
import { PYTHON } from '../helpers/python.js';

const { folder, file } = scratch();
mkdirSync(file('bin'));
chmodSync(file('bin/timebin', `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n`), 0o755);
const env = { ...process.env, PATH: file('bin') + delimiter + process.env.PATH, PYTHONPATH: folder };
const python = (...args) => spawnSync(PYTHON, args, { cwd: folder, env, encoding: 'utf8' });

const channels = benchTags(1);
const tags = file('tags.dump', FILES.dump(channels));
file('timebin.yaml', JSON.stringify(LINK));
const LOAD =
  'import numpy as np\ntags = np.fromfile("tags.dump", [("type", "<u4"), ("channel", "<i4"), ("time", "<i8")])\n';

/** Hands out the tags in three chunks, of which the first fills the buffer, so that some are lost. */
const STAND_IN = `${LOAD}
import sys
createTimeTagger, freeTimeTagger = object, id
class TimeTagStream:
    def __init__(self, tagger, most, channels):
        sys.modules["__main__"].BUFFER = 20_000
        self.chunks = [tags[:20_000], tags[:0], tags[30_000:]]
    def isRunning(self): return len(self.chunks) > 0
    def getData(self): self.now = self.chunks.pop(0); self.size = len(self.now); return self
    getEventTypes = getMissedEvents = lambda self: np.zeros(self.size)
    getChannels = lambda self: self.now["channel"]
    getTimestamps = lambda self: self.now["time"]
`;

describe.runIf(PYTHON && process.platform !== 'win32')('from Python', () => {
  file('run_timebin.py', /```python\n(.*?)```/s.exec(readFileSync(inProject('docs', 'python.md'), 'utf8'))[1]);
  const recipe = (call) =>
    python('-c', `${LOAD}import json\nfrom run_timebin import run_timebin\nprint(json.dumps(${call}))`);

  it("the manual's recipe gives run's result for arrays in any order, with times past 2⁵³", LONG, async () => {
    const late = 10_000 * 2 ** 44;
    const { clicks, certified } = JSON.parse(
      recipe(`run_timebin(tags["time"][::-1] + ${BigInt(late)}, tags["channel"][::-1])`).stdout,
    );
    const expected = await runPipeline(parsePipeline({ ...LINK, source: { tags } }));
    expect([clicks.cc, clicks.dd12, certified]).toEqual([expected.clicks.cc, expected.clicks.dd12, expected.certified]);
  });

  it("the recipe raises timebin's error", LONG, () => {
    expect(recipe('run_timebin(tags["time"], tags["channel"] + 10)').stderr).toMatch(
      /RuntimeError: error: standard input: no tags on channel 1/,
    );
  });

  it(
    'the Swabian example pipes a stream into live, and keeps the time that a full buffer lost out of the rates',
    LONG,
    () => {
      file('TimeTagger.py', STAND_IN);
      const result = JSON.parse(
        python(inProject('docs', 'stream_swabian.py'), 'timebin.yaml', '--json', '--port', '0').stdout,
      );
      expect([result.provenance.tags.total, codes(result)]).toEqual([
        countOf(channels) - 10_000,
        expect.arrayContaining(['overflow']),
      ]);
      expect(result.clicks.duration).toBeCloseTo(0.05 * (1 - 10_000 / countOf(channels)), 3);
    },
  );
});
