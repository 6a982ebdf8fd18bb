/** A file of the package. This module lies two folders deep, whether as source, compiled or bundled. */
export function inPackage(path: string): URL {
  return new URL(`../../${path}`, import.meta.url);
}

/** A file in dist/bundle. */
export function bundled(name: string): URL {
  return inPackage(`dist/bundle/${name}`);
}
