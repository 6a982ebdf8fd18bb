/** A key that is wrong, and why. */
export interface Problem {
  path: PropertyKey[];
  message: string;
}

export const at = (path: string, message: string): Problem => ({ path: path.split('.'), message });
