/** A file in dist/bundle. This module lies two folders deep, whether as source, compiled or bundled. */
export function bundled(name: string): URL {
  return new URL(`../../dist/bundle/${name}`, import.meta.url);
}
