/** Text with control and direction characters spelled out, so that a name cannot steer a terminal or hide text. */
export function printable(content: string): string {
  return String(content).replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
