// Histograms as a tagger's program makes them. This shares no code with timebin. Times are in picoseconds.

/** Counts of Bob's time less Alice's, plus an `offset`, in bins from `first` on. */
function histogramOf(alice, bob, { first = -10_000, step = 25, bins = 800, offset = 0 } = {}) {
  const [starts, stops] = [alice, bob].map((times) => Float64Array.from(times).sort());
  const counts = Array.from({ length: bins }, () => 0);
  let earliest = 0;
  for (const start of starts) {
    const binOf = (i) => Math.floor((stops[i] - start + offset - first) / step);
    while (binOf(earliest) < 0) earliest++;
    for (let i = earliest; binOf(i) < bins; i++) counts[binOf(i)]++;
  }
  return counts;
}

/** The same for two of the channels that `record` gave. */
export function histogramBetween(channels, pair, grid?) {
  const [alice, bob] = pair.map((wanted) => channels.find(([channel]) => channel === wanted)[1]);
  return histogramOf(alice, bob, grid);
}

/** As Swabian's program exports them, with a column for each [heading, counts]. */
export function histogramText(columns, { first = -10_000, step = 25 } = {}) {
  const rows = columns[0][1].map((_, bin) => [first + bin * step, ...columns.map(([, counts]) => counts[bin])]);
  const head = ['Time differences (ps)', ...columns.map(([heading]) => heading)].map((heading) => `"${heading}"`);
  return `${[head, ...rows].map((cells) => cells.join('\t')).join('\n')}\n`;
}

/** As PicoQuant's programs do, with a list of counts for each curve. */
export function picoQuantText(curves, step, field = 'ns/channel') {
  const row = (cells) => cells.map((cell) => `${cell}\t`).join('');
  const lines = [
    '#HydraHarp 400  Histogram Data',
    '#channels per curve',
    curves[0].length,
    '#display curve no.',
    row(curves.map((_, i) => i)),
    `#${field}`,
    row(curves.map(() => (step / 1000).toFixed(4))),
    '#counts',
    ...curves[0].map((_, bin) => row(curves.map((counts) => counts[bin]))),
  ];
  return `${lines.join('\r\n')}\r\n`;
}
