import type { PartyName } from '../../core/parties.js';
import { LIGHT_SPEED } from '../../core/quantity.js';

/** A circular orbit over a station on an Earth that does not turn. Lengths are in metres. */
export interface Orbit {
  altitude: number;
  /** Seconds from the start of the run to the closest approach; negative if that is past. */
  zenith: number;
  /** The satellite's height above the horizon then, in radians. */
  elevation: number;
  /** Whose photons cross the link. */
  party: PartyName;
}

const EARTH = { radius: 6371e3, gravity: 3.986004418e14 };

/** The picoseconds that light takes over the link, at a time in picoseconds from the start of the run. */
export function flightTime({ altitude, zenith, elevation }: Orbit): (time: number) => number {
  const [ground, radius] = [EARTH.radius, EARTH.radius + altitude];
  const turning = Math.sqrt(EARTH.gravity / radius ** 3);
  // The angle at the Earth's centre between the station and the orbit's plane.
  const aside = Math.acos((ground / radius) * Math.cos(elevation)) - elevation;
  const [squares, product] = [ground ** 2 + radius ** 2, 2 * ground * radius * Math.cos(aside)];
  return (time) => (1e12 * Math.sqrt(squares - product * Math.cos(turning * (time / 1e12 - zenith)))) / LIGHT_SPEED;
}
