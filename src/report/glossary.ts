const TERMS: [term: RegExp, meaning: string][] = [
  [/\btoa\b/, 'Time basis: time of arrival (toa).'],
  [/\btsup\b/i, 'Phase basis: temporal superposition (TSUP), behind an interferometer.'],
];

/** A line that explains the abbreviations in a text, to stand above it. It is empty if there are none. */
export function glossaryOf(content: string): string {
  return TERMS.flatMap(([term, meaning]) => (term.test(content) ? meaning : [])).join(' ');
}
