/** The second stream's time minus the first's near one moment: `offset` at `time`, changing by `slope`. In picoseconds. */
export interface Line {
  time: number;
  offset: number;
  slope: number;
}

/** A strip along a line, in which there are more pairs than chance gives. */
export interface Band {
  line: Line;
  width: number;
  /** In standard deviations of the accidental pairs. */
  strength: number;
}

/** The lines within `reach` of a line's offset, and within `tilt` of its slope. */
export interface Region {
  line: Line;
  reach: number;
  tilt: number;
}

export function offsetAt({ time, offset, slope }: Line, at: number): number {
  return offset + slope * (at - time);
}

/** The same line, given at another time. */
export function movedTo(line: Line, time: number): Line {
  return { time, offset: offsetAt(line, time), slope: line.slope };
}

/** The second stream's times as the first's clock reads them. */
export function straightened(times: Float64Array, { time, offset, slope }: Line): Float64Array {
  const moved = new Float64Array(times.length);
  for (let i = 0; i < times.length; i++) moved[i] = time + (times[i] - offset - time) / (1 + slope);
  return moved;
}
