import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync } from 'node:fs';
import { delimiter } from 'node:path';
import { expect, it } from 'vitest';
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

/** Hands out the tags in three chunks, of which the first fills the buffer, so that some are lost. */
const STAND_IN = `import sys
import numpy as np
tags = np.fromfile("tags.dump", [("type", "<u4"), ("channel", "<i4"), ("time", "<i8")])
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

it.runIf(PYTHON && process.platform !== 'win32')(
  'the Swabian example pipes a stream into live, and keeps the time that a full buffer lost out of the rates',
  LONG,
  () => {
    const channels = benchTags(1);
    file('tags.dump', FILES.dump(channels));
    file('timebin.yaml', JSON.stringify(LINK));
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
