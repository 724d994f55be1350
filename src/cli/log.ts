/** Writes one line to standard error. Control characters, which users' text may hold, become spaces. */
export function log(text: string): void {
  process.stderr.write(`${text.replace(/\s*\p{Cc}[\s\p{Cc}]*/gu, ' ').trim()}\n`);
}
