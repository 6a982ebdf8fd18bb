/** A test for file names, in either case, in which * stands for any text and ? for any letter. It captures each. */
export function namePattern(wildcards: string): RegExp {
  const pattern = wildcards
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replace(/\*+/g, '(.*)')
    .replaceAll('?', '(.)');
  return new RegExp(`^${pattern}$`, 'is');
}
